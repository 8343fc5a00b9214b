#If Mac Then
#Else
    Private Declare PtrSafe Function CoRegisterMessageFilter Lib "ole32" (ByVal wanted As LongPtr, ByRef previous As LongPtr) As Long
#End If

Private Const RETRY_AFTER_S As Double = 60
Private Const LOG_BYTES As Long = 50000
' The same Python serves the whole of a recalculation, so one that has restarted is never taken to have the ranges.
Private server As Object
' True only while one of our own functions is reaching Python.
Private callingPython As Boolean
Private isFirstCall As Boolean
Private retryAt As Date
Private lastCause As String
Private excelsFilter As LongPtr

Private Function AskPython(functionName As String, values() As Variant, isSlow As Boolean) As Variant
    callingPython = True
    isFirstCall = (server Is Nothing)
    If isFirstCall Then Set server = XLPy()
    If isSlow Then WaitInSilence True
    AskPython = server.CallUDF("hybridstor.excel.udfs", functionName, values)
    WaitInSilence False
    callingPython = False
End Function

' After a minute, Excel's filter would ask again and again about "an OLE action".
Private Sub WaitInSilence(ByVal wanted As Boolean)
    #If Mac Then
    #Else
        Dim unused As LongPtr
        If wanted Then
            CoRegisterMessageFilter 0, excelsFilter
        ElseIf excelsFilter <> 0 Then
            CoRegisterMessageFilter excelsFilter, unused
            excelsFilter = 0
        End If
    #End If
End Sub

' A Python that cannot start is left alone for a minute, or each cell would wait for it. One that died is started again.
Private Sub AfterFailure(functionName As String, cause As String)
    If callingPython And isFirstCall Then retryAt = Now + RETRY_AFTER_S / 86400
    callingPython = False
    lastCause = cause
    WaitInSilence False
    HybridstorForget
    LogFailure functionName & ": " & cause
End Sub

' It takes the place of xlwings' own, and is given the file in which a button's Python left its last words.
Public Sub ShowError(fileName As String, Optional cause As String = "")
    Dim said As String
    If HybridstorCalledByCell() Then Exit Sub
    said = cause
    On Error Resume Next
    If said = "" Then said = ReadFile(fileName)
    Application.StatusBar = False
    LogFailure "Button: " & Right$(said, 3000)
    MsgBox Say("Python did not answer.") & vbNewLine & Right$(said, 400) & vbNewLine & vbNewLine & WayRound() _
        & vbNewLine & vbNewLine & LogNote(), vbCritical, "hybridstor"
End Sub

Private Function WayRound() As String
    #If Mac Then
        WayRound = Say("Run: hybridstor addin doctor")
    #Else
        WayRound = Say("Defender may stop Office from creating child processes: ask IT to exempt hybridstor, or drop the workbook on hybridstor's shortcut. To find the cause, open hybridstor doctor in the Start menu, or run: hybridstor addin doctor")
    #End If
End Function

Private Function LogNote() As String
    LogNote = Say("Log:") & " " & HybridstorLog()
End Function

' The file of hybridstor.excel.log, for when there is no Python to write it. A Mac's Excel cannot reach it.
Private Sub LogFailure(ByVal entry As String)
    #If Mac Then
    #Else
        Const OVERWRITING As Long = 2, APPENDING As Long = 8
        Dim files As Object, stream As Object, mode As Long
        On Error GoTo unwritten
        Set files = CreateObject("Scripting.FileSystemObject")
        If Not files.FolderExists(HybridstorFolder()) Then files.CreateFolder HybridstorFolder()
        mode = APPENDING
        If files.FileExists(HybridstorLog()) Then
            If files.GetFile(HybridstorLog()).Size > LOG_BYTES Then
                files.CopyFile HybridstorLog(), HybridstorLog() & ".1"
                mode = OVERWRITING
            End If
        End If
        Set stream = files.OpenTextFile(HybridstorLog(), mode, True)
        stream.WriteLine Format$(Now, "yyyy-mm-dd hh:nn:ss") & " Excel " & entry
        stream.Close
unwritten:
    #End If
End Sub
