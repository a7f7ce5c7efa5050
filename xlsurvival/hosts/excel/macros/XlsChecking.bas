' "Check workbook": every warning and error, listed in a new workbook. The checked one is only calculated.
Option Explicit
Option Private Module

Public Sub XlsCheck(ByVal book As Workbook)
    Dim sheet As Worksheet
    Dim reply As Variant
    Dim wasSaved As Boolean

    wasSaved = book.Saved
    XlsAsk "start_check", Array(book.Name)
    XlsFailure = ""
    ' Python hears only of the cells that are calculated, so all must be.
    Application.CalculateFull
    book.Saved = wasSaved
    If Len(XlsFailure) > 0 Then Err.Raise 1000, "xlsurvival", XlsFailure
    For Each sheet In book.Worksheets
        ShowSheet sheet
    Next sheet
    reply = XlsAsk("finish_check", Array(book.FullName))
    If UBound(reply, 1) = 0 Then
        MsgBox reply(0, 0), vbInformation, "xlsurvival"
    Else
        WriteList reply
    End If
End Sub

' The used range is read in slices, since SpecialCells fails on a protected sheet, and a ledger may be long.
Private Sub ShowSheet(ByVal sheet As Worksheet)
    Dim used As Object, slice As Object
    Dim first As Long, height As Long

    Set used = sheet.UsedRange
    height = 1 + 100000 \ used.Columns.Count
    For first = 1 To used.Rows.Count Step height
        If first + height > used.Rows.Count Then height = used.Rows.Count - first + 1
        Set slice = used.Cells(first, 1).Resize(height, used.Columns.Count)
        ' HasFormula is Null where only some cells have one.
        If IsNull(slice.HasFormula) Or slice.HasFormula Then
            XlsAsk "check_cells", Array(sheet.Name, slice.Row, slice.Column, FormulasIn(slice), slice.Value2)
        End If
    Next first
End Sub

' Empty where the sheet's protection hides them.
Private Function FormulasIn(ByVal slice As Object) As Variant
    FormulasIn = ""
    On Error Resume Next
    FormulasIn = slice.Formula
End Function

' The last two columns hold each link's text and target, so that no sheet's name is ever part of a formula.
Private Sub WriteList(ByRef table As Variant)
    Dim book As Workbook
    Dim target As Range
    Dim count As Long

    count = UBound(table, 1)
    Set book = Workbooks.Add(xlWBATWorksheet)
    book.Worksheets(1).Name = "xlsurvival check"
    Set target = book.Worksheets(1).Range("A1").Resize(count + 1, 6)
    target.NumberFormat = "@"
    target.Value2 = table
    target.Cells(2, 1).Resize(count, 1).NumberFormat = "General"
    target.Cells(2, 1).Resize(count, 1).Formula = "=HYPERLINK(F2,E2)"
    target.Cells(2, 1).Resize(count, 1).Font.Underline = xlUnderlineStyleSingle
    target.Rows(1).Font.Bold = True
    target.ColumnWidth = 22
    target.Columns(4).ColumnWidth = 100
    target.WrapText = True
    target.VerticalAlignment = xlTop
    target.Columns(5).Resize(, 2).EntireColumn.Hidden = True
    book.Worksheets(1).Calculate
    book.Saved = True
End Sub
