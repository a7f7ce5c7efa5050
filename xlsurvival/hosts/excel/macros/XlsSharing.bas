' "Share a copy" and "Add LAMBDAs": workbooks for people who have no add-in.
Option Explicit
Option Private Module

Private Const TITLE As String = "xlsurvival: Share a copy"

' Python works on a copy of the workbook as it now stands, so edits that are not saved count, and it is not changed.
Public Sub XlsShare(ByVal book As Workbook)
    Dim ending As String, failure As String
    Dim target As Variant, reply As Variant
    Dim answer As Long

    ending = EndingOf(book)
    answer = MsgBox("Does the recipient have Microsoft 365 or Excel 2024?" & vbLf & vbLf _
        & "Yes: calls on curves stay live, and other xlsurvival calls are frozen at their values." & vbLf _
        & "No: all xlsurvival calls are frozen, for an older Excel or Calc.", vbYesNoCancel + vbQuestion, TITLE)
    If answer = vbCancel Then Exit Sub
    target = Application.GetSaveAsFilename(Replace(book.Name, ending, "", , , vbTextCompare) & " shared" & ending, "Workbook,*" & ending, 1, TITLE)
    If VarType(target) <> vbString Then Exit Sub
    reply = XlsAsk("look_at_target", Array(target, book.FullName))
    If reply(0, 0) = "refused" Then Err.Raise 1000, "xlsurvival", reply(0, 1)
    If reply(0, 0) = "exists" Then
        If MsgBox(target & " exists. Replace it?", vbYesNo + vbQuestion + vbDefaultButton2, TITLE) <> vbYes Then Exit Sub
    End If
    reply = XlsAsk("start_share", Array(ending))
    On Error Resume Next
    book.SaveCopyAs reply(0, 0)
    failure = Err.Description
    On Error GoTo 0
    reply = XlsAsk("finish_share", Array(book.Name, target, answer = vbNo, failure))
    MsgBox reply(0, 0), vbInformation, TITLE
End Sub

Private Function EndingOf(ByVal book As Workbook) As String
    If book.FileFormat = xlOpenXMLWorkbook Then
        EndingOf = ".xlsx"
    ElseIf book.FileFormat = xlOpenXMLWorkbookMacroEnabled Then
        EndingOf = ".xlsm"
    Else
        Err.Raise 1000, "xlsurvival", "Save the workbook as .xlsx or .xlsm, then click this button again."
    End If
End Function

' Each row of the table has a name, its formula, its tooltip, and what to say if the workbook has that name already.
Public Sub XlsAddLambdas(ByVal book As Workbook)
    Dim table As Variant, added As Variant
    Dim fresh As Collection
    Dim entry As Object
    Dim row As Long
    Dim failure As String

    If IsError(Application.Evaluate("LAMBDA(one,one)(1)")) Then
        Err.Raise 1000, "xlsurvival", "LAMBDAs need Microsoft 365 or Excel 2024. The template Iowa curve calculator works in this Excel, and needs no add-in either."
    End If
    table = XlsAsk("lambdas_to_add", Array(""))
    Set fresh = New Collection
    For row = 0 To UBound(table, 1)
        If Not HasOurName(book, table(row, 0), table(row, 3)) Then fresh.Add table(row, 0)
    Next row
    On Error GoTo failed
    For row = 0 To UBound(table, 1)
        ' The formulas hold no address, so either style serves. RefersTo is reported to refuse square brackets.
        Set entry = book.Names.Add(Name:=table(row, 0), RefersToR1C1:=table(row, 1))
        entry.Comment = table(row, 2)
    Next row
    MsgBox "IOWA.PS, IOWA.RL and IOWA.RR are now part of this workbook, and need no add-in." & vbLf & vbLf _
        & "They take the arguments of IOWA_PS, IOWA_RL and IOWA_RR.", vbInformation, "xlsurvival"
    Exit Sub
failed:
    failure = Err.Description
    Resume undo
undo:
    On Error Resume Next
    For Each added In fresh
        book.Names(added).Delete
    Next added
    On Error GoTo 0
    Err.Raise 1000, "xlsurvival", "Excel did not take the LAMBDAs, and none was added. " & failure
End Sub

' A name of the user's own, in the workbook or in any sheet, is never replaced or left to hide ours.
Private Function HasOurName(ByVal book As Workbook, ByVal wanted As String, ByVal clash As String) As Boolean
    Dim entry As Object

    For Each entry In book.Names
        If UCase(Mid(entry.Name, InStrRev(entry.Name, "!") + 1)) = wanted Then
            If InStr(entry.Comment, ${signature}) = 0 Then Err.Raise 1000, "xlsurvival", clash
            HasOurName = True
        End If
    Next entry
End Function
