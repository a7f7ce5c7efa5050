' The buttons of the ribbon tab. Each ends in a plain message if it fails, never in the VBA editor.
' Cells are declared As Object here, so that Excel versions without Formula2 and spills still compile the module.
Option Explicit
Option Private Module

Public Sub XlsNewClicked(ByVal control As IRibbonControl)
    Dim book As Workbook
    Dim eventsWere As Boolean

    eventsWere = Application.EnableEvents
    On Error GoTo failed
    XlsAllowRetry
    ' The copy is bound here, and so must not be bound by an event as well.
    Application.EnableEvents = False
    Set book = OpenTemplate(XlsTemplatePath(CLng(control.Tag)))
    Application.EnableEvents = eventsWere
    XlsBind book, True
    book.Saved = True
    Exit Sub
failed:
    Application.EnableEvents = eventsWere
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Public Sub XlsStudyClicked(ByVal control As IRibbonControl)
    On Error GoTo failed
    XlsAllowRetry
    XlsStartStudy
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Public Sub XlsWhyClicked(ByVal control As IRibbonControl)
    On Error GoTo failed
    XlsAllowRetry
    If TypeName(ActiveSheet) = "Worksheet" Then
        MsgBox Explanation(ActiveCell), vbInformation, "xlsurvival"
    Else
        MsgBox "Select the cell in question, then click this button again.", vbInformation, "xlsurvival"
    End If
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Public Sub XlsCheckClicked(ByVal control As IRibbonControl)
    On Error GoTo failed
    XlsAllowRetry
    If HasWorkbook() Then XlsCheck ActiveWorkbook
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Public Sub XlsRepairClicked(ByVal control As IRibbonControl)
    On Error GoTo failed
    XlsAllowRetry
    If HasWorkbook() Then MsgBox RepairReport(ActiveWorkbook), vbInformation, "xlsurvival"
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Public Sub XlsShareClicked(ByVal control As IRibbonControl)
    On Error GoTo failed
    XlsAllowRetry
    If HasWorkbook() Then XlsShare ActiveWorkbook
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Public Sub XlsLambdasClicked(ByVal control As IRibbonControl)
    On Error GoTo failed
    XlsAllowRetry
    If HasWorkbook() Then XlsAddLambdas ActiveWorkbook
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Public Sub XlsHelpClicked(ByVal control As IRibbonControl)
    Dim selected As String
    Dim table As Variant
    Dim book As Workbook
    Dim target As Range

    On Error GoTo failed
    XlsAllowRetry
    If TypeName(ActiveSheet) = "Worksheet" Then selected = XlsFormulaOf(FormulaRange(ActiveCell))
    table = XlsAsk("manual", Array(selected))
    Set book = Workbooks.Add(xlWBATWorksheet)
    book.Worksheets(1).Name = "xlsurvival functions"
    Set target = book.Worksheets(1).Range("A1").Resize(UBound(table, 1) + 1, UBound(table, 2) + 1)
    target.NumberFormat = "@"
    target.Value2 = table
    target.Rows(1).Font.Bold = True
    target.ColumnWidth = 24
    target.Columns(3).Resize(, 2).ColumnWidth = 70
    target.WrapText = True
    target.VerticalAlignment = xlTop
    book.Saved = True
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "xlsurvival"
End Sub

Private Function RepairReport(ByVal book As Workbook) As String
    Dim entered As Long

    entered = XlsRepair(book, True)
    RepairReport = "Formulas now tied to the add-in on this computer: " & entered & "."
    If entered = 0 Then RepairReport = "No formula that uses an xlsurvival function was changed."
    If Len(XlsLeftToDo()) > 0 Then RepairReport = RepairReport & vbLf & vbLf & XlsLeftToDo()
End Function

' Adding a workbook from a file gives an unsaved copy, so the template itself is never changed.
Private Function OpenTemplate(ByVal file As String) As Workbook
    On Error GoTo failed
    Set OpenTemplate = Workbooks.Add(file)
    Exit Function
failed:
    Err.Raise 1000, "xlsurvival", "The template " & file & " cannot be opened. " & XLS_REMEDY
End Function

' Calculates the cell's formula again while Python listens, so that the reason is this cell's and is current.
Private Function Explanation(ByVal target As Object) As String
    Dim source As Object
    Dim reply As Variant

    Set source = FormulaRange(target)
    reply = XlsAsk("listen", Array(XlsCellName(source)))
    XlsFailure = ""
    source.Calculate
    reply = XlsAsk("explain", Array(XlsFormulaOf(source), target.Value2, target.Row - source.Row, target.Column - source.Column))
    Explanation = reply(0, 0)
    If Len(XlsFailure) > 0 Then Explanation = XlsFailure
End Function

Private Function FormulaRange(ByVal target As Object) As Object
    Set FormulaRange = target
    On Error GoTo cannotSpill
    If target.HasSpill Then
        Set FormulaRange = target.SpillParent
        Exit Function
    End If
cannotSpill:
    If target.HasArray Then Set FormulaRange = target.CurrentArray
End Function

' Tells the user what to do if there is none.
Private Function HasWorkbook() As Boolean
    HasWorkbook = Not (ActiveWorkbook Is Nothing)
    If Not HasWorkbook Then
        MsgBox "Open the workbook and enable editing, then click this button again.", vbInformation, "xlsurvival"
    End If
End Function
