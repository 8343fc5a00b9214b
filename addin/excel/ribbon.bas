Public Sub HybridstorPress(control As IRibbonControl)
    Dim calculating As Long, events As Boolean, alerts As Boolean
    If ActiveWorkbook Is Nothing Then Workbooks.Add
    #If Mac Then
        ' xlwings puts the name on a shell's command line.
        If ActiveWorkbook.Name Like "*[$`""\|]*" Then
            MsgBox Say("Save the workbook under a name without:") & " $ ` "" \ |"
            Exit Sub
        End If
    #End If
    calculating = Application.Calculation
    events = Application.EnableEvents
    alerts = Application.DisplayAlerts
    Application.StatusBar = "hybridstor: " & Say("Starting")
    On Error GoTo failed
    RunPython "from hybridstor.excel.macros import press; press('" & control.ID & "', '" & Say("en", "es") & "', " _
        & IIf(ActiveWorkbook.Date1904, "1", "0") & ")"
restore:
    ' Python restores these itself, unless it was killed. On a Mac it is still running.
    On Error Resume Next
    #If Not Mac Then
        Application.Calculation = calculating
        Application.EnableEvents = events
        Application.DisplayAlerts = alerts
        Application.ScreenUpdating = True
        Application.StatusBar = False
    #End If
    Exit Sub
failed:
    MsgBox Err.Description & vbNewLine & Say("Run: hybridstor addin doctor"), vbCritical, "hybridstor"
    Resume restore
End Sub

Public Sub HybridstorLabel(control As IRibbonControl, ByRef answer As Variant)
    answer = ControlWords(control.ID)(0)
End Sub

Public Sub HybridstorTip(control As IRibbonControl, ByRef answer As Variant)
    answer = ControlWords(control.ID)(1)
End Sub

' Python calls the next two for what xlwings cannot do. Neither is worth failing a run for.
Public Sub HybridstorFreeze(ByVal frozenRows As Long, ByVal frozenColumns As Long)
    On Error Resume Next
    ActiveWindow.SplitRow = frozenRows
    ActiveWindow.SplitColumn = frozenColumns
    ActiveWindow.FreezePanes = (frozenRows + frozenColumns > 0)
End Sub

Public Sub HybridstorFinishChart(ByVal bookName As String, ByVal sheetName As String, ByVal chartName As String, _
        ByVal labelEvery As Long, ByVal gapPercent As Long)
    On Error Resume Next
    With Workbooks(bookName).Worksheets(sheetName).ChartObjects(chartName).Chart
        .Axes(xlCategory).TickLabelSpacing = labelEvery
        .Axes(xlCategory).TickMarkSpacing = labelEvery
        .Axes(xlCategory).TickLabelPosition = xlTickLabelPositionLow
        .ChartGroups(1).GapWidth = gapPercent
    End With
End Sub

Private Sub Describe(functionName As String, about As String, aboutArguments As Variant)
    On Error Resume Next
    #If Not Mac Then
        Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=about, _
            Category:="hybridstor", ArgumentDescriptions:=aboutArguments
    #End If
    ThisWorkbook.Saved = True
End Sub

' Python calls these to ask the user. Each gives "" on Cancel.
Public Function HybridstorPickFiles() As String
    Dim picked As Variant
    If HybridstorCalledByCell() Then Exit Function
    #If Mac Then
        picked = Application.GetOpenFilename()
    #Else
        picked = Application.GetOpenFilename(Title:="hybridstor", MultiSelect:=True)
    #End If
    If IsArray(picked) Then picked = Join(picked, "|")
    If VarType(picked) = vbString Then HybridstorPickFiles = picked
End Function

Public Function HybridstorAsk(ByVal question As String, ByVal offered As String) As String
    If Not HybridstorCalledByCell() Then HybridstorAsk = InputBox(question, "hybridstor", offered)
End Function
