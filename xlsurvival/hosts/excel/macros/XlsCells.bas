' What every worksheet function does: ranges to values, one call to Python, and its reply to cells.
Option Explicit
Option Private Module

' Error numbers that no cell can hold. Each stands for a selection that was not read, and Python gives the reason.
Private Const SEVERAL_AREAS As Long = ${several_areas}
Private Const TOO_MANY_CELLS As Long = ${too_many_cells}
Private Const CELL_LIMIT As Double = ${cell_limit}

' Why the latest call that never got an answer from Python failed.
Public XlsFailure As String

Public Function XlsCall(ByVal functionName As String, ByRef given As Variant) As Variant
    Dim reply As Variant

    On Error GoTo failed
    reply = XlsAsk("calculate", BuildRequest(functionName, given))
    RestoreErrors reply
    If UBound(reply, 1) = 0 And UBound(reply, 2) = 0 Then
        XlsCall = reply(0, 0)
    Else
        XlsCall = reply
    End If
    Exit Function
failed:
    XlsFailure = Err.Description
    XlsCall = CVErr(xlErrValue)
End Function

' One process serves every workbook, so a cell's name includes its workbook's.
Public Function XlsCellName(ByVal target As Range) As String
    XlsCellName = "[" & target.Worksheet.Parent.Name & "]" & target.Worksheet.Name & "!" & target.Cells(1, 1).Address(False, False)
End Function

Private Function BuildRequest(ByVal functionName As String, ByRef given As Variant) As Variant
    Dim request() As Variant
    Dim origin As Range
    Dim lastRow As Long, lastColumn As Long, i As Long

    ReDim request(0 To UBound(given) + 3)
    request(0) = functionName
    request(1) = ""
    request(2) = False
    If TypeName(Application.Caller) = "Range" Then
        Set origin = Application.Caller
        request(1) = XlsCellName(origin) & vbLf & XlsFormulaOf(origin)
        request(2) = origin.Worksheet.Parent.Date1904
    ElseIf Not ActiveWorkbook Is Nothing Then
        request(2) = ActiveWorkbook.Date1904
    End If

    ' All whole columns of one call end on the same row, so that records on different sheets stay in step.
    For i = 0 To UBound(given)
        If TypeName(given(i)) = "Range" Then ExtendToUsedRange given(i), lastRow, lastColumn
    Next i
    For i = 0 To UBound(given)
        If TypeName(given(i)) = "Range" Then
            request(i + 3) = ValuesOf(given(i), lastRow, lastColumn)
        Else
            request(i + 3) = given(i)
        End If
    Next i
    BuildRequest = request
End Function

Private Function ReachesBottom(ByVal target As Range) As Boolean
    ReachesBottom = (target.Row + target.Rows.Count - 1 = target.Worksheet.Rows.Count)
End Function

Private Function ReachesRight(ByVal target As Range) As Boolean
    ReachesRight = (target.Column + target.Columns.Count - 1 = target.Worksheet.Columns.Count)
End Function

Private Sub ExtendToUsedRange(ByVal target As Range, ByRef lastRow As Long, ByRef lastColumn As Long)
    Dim used As Range

    If ReachesBottom(target) Then
        Set used = target.Worksheet.UsedRange
        If used.Row + used.Rows.Count - 1 > lastRow Then lastRow = used.Row + used.Rows.Count - 1
    End If
    If ReachesRight(target) Then
        Set used = target.Worksheet.UsedRange
        If used.Column + used.Columns.Count - 1 > lastColumn Then lastColumn = used.Column + used.Columns.Count - 1
    End If
End Sub

' Value2 keeps dates as serial numbers and money at full precision. The first cell stays first, so that a reason's
' row is the row of the selection.
Private Function ValuesOf(ByVal target As Range, ByVal lastRow As Long, ByVal lastColumn As Long) As Variant
    Dim rowCount As Long, columnCount As Long

    If target.Areas.Count > 1 Then
        ValuesOf = CVErr(SEVERAL_AREAS)
        Exit Function
    End If
    rowCount = target.Rows.Count
    columnCount = target.Columns.Count
    If ReachesBottom(target) Then rowCount = Clamped(lastRow - target.Row + 1, rowCount)
    If ReachesRight(target) Then columnCount = Clamped(lastColumn - target.Column + 1, columnCount)
    If CDbl(rowCount) * columnCount > CELL_LIMIT Then
        ValuesOf = CVErr(TOO_MANY_CELLS)
    Else
        ValuesOf = target.Resize(rowCount, columnCount).Value2
    End If
End Function

Private Function Clamped(ByVal wanted As Long, ByVal most As Long) As Long
    Clamped = wanted
    If wanted > most Then Clamped = most
    If wanted < 1 Then Clamped = 1
End Function

' Python cannot make an error value. It sends every number as a Double, and an error's number as a Long.
Private Sub RestoreErrors(ByRef reply As Variant)
    Dim r As Long, c As Long

    For c = 0 To UBound(reply, 2)
        For r = 0 To UBound(reply, 1)
            If VarType(reply(r, c)) = vbLong Then reply(r, c) = CVErr(reply(r, c))
        Next r
    Next c
End Sub
