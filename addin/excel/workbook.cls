Option Explicit

' Excel refuses help for the function wizard until a workbook is visible, so it is given then, once.
Private WithEvents host As Application

Private Sub Workbook_Open()
    If ActiveWorkbook Is Nothing Then
        Set host = Application
    Else
        HybridstorDescribeFunctions
    End If
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    Set host = Nothing
    HybridstorDescribeFunctions
End Sub
