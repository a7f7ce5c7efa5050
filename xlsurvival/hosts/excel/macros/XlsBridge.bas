' Starts the one Python process and talks to it, in the same steps as xlwings' own add-in.
' What is launched is fixed when the add-in is built: nothing here reads a workbook, a setting or the current folder.
Option Explicit
Option Private Module

' These stay Private, because a cell can call a Public declaration.
#If Win64 Then
    Private Const DLL_NAME As String = "${dll64}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "${dll64}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Const DLL_NAME As String = "${dll32}"
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "${dll32}" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Public Const XLS_REMEDY As String = "Close Excel and double-click install.cmd again, or run ""xlsurvival doctor"" in a terminal. Either says how to mend this."

Private Const START_FAILED As Long = 1000
Private Const SERVER_GONE As Long = 462
Private Const RETRY_SECONDS As Double = 20

Private startFailure As String
Private startFailedAt As Date
Private running As Object
Private restarts As Long

' Runs a procedure of the server module. Its reply is a table whose rows and columns count from 0.
' If the process has died, before the call or during it, a new one is asked once.
Public Function XlsAsk(ByVal procedure As String, ByRef arguments As Variant) As Variant
    Dim attempt As Long, number As Long
    Dim reason As String

    On Error GoTo failed
again:
    attempt = attempt + 1
    If running Is Nothing Then Set running = PythonServer()
    ' No workbook is passed: xlwings would look in it for code to import. The brackets pass the rest by value.
    XlsAsk = running.CallUDF("${server}", (procedure), (arguments))
    Exit Function
failed:
    number = Err.Number
    reason = Err.Description
    If Not MeansDeath(number) Then Err.Raise number, "xlsurvival", reason
    Set running = Nothing
    restarts = restarts + 1
    If attempt > 1 Then Err.Raise START_FAILED, "xlsurvival", "Python stopped twice while it worked on this. Memory may be short: try less data."
    Resume again
End Function

Public Sub XlsAllowRetry()
    startFailure = ""
End Sub

' The errors by which COM says that the other process is gone. Those for a call that is merely refused are not here.
Private Function MeansDeath(ByVal number As Long) As Boolean
    Select Case number
        Case SERVER_GONE, &H800706B5, &H800706BA, &H800706BE, &H800706BF, &H80010007, &H80010012, &H80010108, &H800401FD
            MeansDeath = True
    End Select
End Function

' The DLL keeps one process for each command, and ends it with Excel. Asking it for that costs half as much as a call.
Private Function PythonServer() As Object
    Dim server As Variant
    Dim dllPath As String

    ' Without this pause, every formula of a workbook would wait for its own failed start.
    If Len(startFailure) > 0 Then
        If Abs(CDbl(Now) - CDbl(startFailedAt)) * 86400 < RETRY_SECONDS Then Err.Raise START_FAILED, "xlsurvival", startFailure
    End If

    ' Loading by full path first keeps Windows from searching other folders for the declared name.
    dllPath = DllFolder() & "\" & DLL_NAME
    If LoadLibraryW(StrPtr(dllPath)) = 0 Then FailToStart "xlwings has been upgraded, moved or removed: " & dllPath & " cannot be loaded."
    If XLPyDLLActivateAuto(server, LaunchCommand(), 1) <> 0 Then FailToStart CStr(server)
    startFailure = ""
    Set PythonServer = server
End Function

Private Sub FailToStart(ByVal cause As String)
    startFailure = "Python did not start. " & XLS_REMEDY & vbLf & vbLf & cause
    startFailedAt = Now
    Err.Raise START_FAILED, "xlsurvival", startFailure
End Sub

Private Function DllFolder() As String
    DllFolder = ${dll_folder}
End Function

' COM may still hold a dead process's id, and the DLL then starts no other. For a new command it makes a new id.
Private Function LaunchCommand() As String
    LaunchCommand = ${command}
    If restarts > 0 Then LaunchCommand = LaunchCommand & " " & restarts
End Function
