' What several modules need.
Option Explicit
Option Private Module

' Has Excel run one of the add-in's macros in a second, or as soon after that as it is idle.
Public Sub XlsSoon(ByVal macro As String)
    Application.OnTime Now + TimeSerial(0, 0, 1), "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & macro
End Sub

' The last part of a path, or of an address on the web.
Public Function XlsFileName(ByVal path As String) As String
    XlsFileName = Mid(path, InStrRev(Replace(path, "/", "\"), "\") + 1)
End Function

' Empty where the sheet's protection hides it.
Public Function XlsFormulaOf(ByVal source As Object) As String
    On Error Resume Next
    XlsFormulaOf = source.Cells(1, 1).Formula
End Function
