@echo off
rem Installs railrel in %USERPROFILE%\railrel, or in the folder that is named: install.cmd D:\railrel
setlocal
if exist "%~dp0python\python.exe" goto bundled
py -3.11 -I "%~dp0installer\install.py" %*
if errorlevel 9009 python -I "%~dp0installer\install.py" %*
goto done
:bundled
"%~dp0python\python.exe" -I "%~dp0installer\install.py" %*
:done
set status=%errorlevel%
pause
exit /b %status%
