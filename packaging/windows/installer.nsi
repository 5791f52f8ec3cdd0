; The installer. It needs no administrator, and its uninstaller removes only the files that it brought.
; build.sh defines VERSION, FILES (the folder to install), REMOVALS (a Delete for each of its files) and OUTPUT.
Target amd64-unicode
ManifestDPIAware true
SetCompressor /SOLID lzma
!include MUI2.nsh

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Stripelab"
Name "Stripelab"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Stripelab"
InstallDirRegKey HKCU "${ENTRY}" InstallLocation
RequestExecutionLevel user
BrandingText "Stripelab ${VERSION}"
AllowSkipFiles off
FileErrorText "Cannot write $0.$\n$\nClose Stripelab if it is running, then press Retry." \
  "Cannot write $0.$\n$\nClose Stripelab if it is running, then press Retry."

!define MUI_ICON icon.ico
!define MUI_UNICON icon.ico
!define MUI_FINISHPAGE_RUN "$INSTDIR\stripelabw.exe"
!define MUI_FINISHPAGE_TEXT "Stripelab is in the Start menu. It opens on a simulator, so you need no projector to try it."
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes Stripelab and its examples. Your own presets, cameras, settings and run log stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Section
  SetOutPath "$INSTDIR"
  File /r "${FILES}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  ; An upgrade replaces the examples, so edits must be saved elsewhere.
  FindFirst $0 $1 "$INSTDIR\presets\*.ron"
  ${DoWhile} $1 != ""
    SetFileAttributes "$INSTDIR\presets\$1" READONLY
    FindNext $0 $1
  ${Loop}
  FindClose $0

  ; The shortcuts start here, and so do the window's file dialogs.
  SetOutPath "$DOCUMENTS"
  CreateShortcut "$SMPROGRAMS\Stripelab.lnk" "$INSTDIR\stripelabw.exe"
  CreateShortcut "$SMPROGRAMS\Stripelab command prompt.lnk" "$SYSDIR\cmd.exe" \
    '/k set "PATH=$INSTDIR;%PATH%" && stripelab --help' "$INSTDIR\stripelab.exe"

  WriteRegStr HKCU "${ENTRY}" DisplayName "Stripelab"
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "$INSTDIR\stripelabw.exe"
  WriteRegStr HKCU "${ENTRY}" Publisher "The Stripelab developers"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
SectionEnd

Section Uninstall
  ; Windows cannot delete a program that is running.
  ${Do}
    ClearErrors
    Delete "$INSTDIR\stripelabw.exe"
    Delete "$INSTDIR\stripelab.exe"
    ${IfNot} ${Errors}
      ${Break}
    ${EndIf}
    MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Close Stripelab, then press Retry." /SD IDCANCEL IDRETRY +2
    Abort
  ${Loop}
  !include "${REMOVALS}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Stripelab.lnk"
  Delete "$SMPROGRAMS\Stripelab command prompt.lnk"
  DeleteRegKey HKCU "${ENTRY}"
SectionEnd
