@echo off
setlocal
title auditwidgets
rem Opened from inside a zip, this file is copied out alone.
if not exist "%~dp0python\python.exe" goto extract
rem Python itself can be slow to load while an antivirus program reads it for the first time.
if "%~1"=="" echo Please wait. The first start can take a minute.
if exist "%~1" if not "%~x1"=="" echo Please wait. The first start can take a minute.
set PYTHONNOUSERSITE=1
"%~dp0python\python.exe" -m auditwidgets %*
set status=%errorlevel%
if %status%==0 exit /b 0
rem A window opened by a double click would close before the message could be read.
if "%~1"=="plan" exit /b %status%
if "%~1"=="check" exit /b %status%
pause
exit /b %status%

:extract
echo auditwidgets cannot start from inside the zip, or apart from its "python" folder.
echo.
echo Extract the zip first: right-click it and choose "Extract All".
echo Then open the extracted folder, and double-click auditwidgets.cmd there.
echo.
pause
exit /b 1
