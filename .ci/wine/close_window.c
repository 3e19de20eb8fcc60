/* Runs the rest of its command line, and closes that program's window once a file named "close" exists.
   It does so as Windows does: it runs CtrlRoutine on a new thread of the program, and then ends it. */
#include <windows.h>
#include <wchar.h>

#define GRACE_MS 5000

int main(void)
{
  STARTUPINFOW start = {sizeof start};
  PROCESS_INFORMATION child;
  wchar_t *command = wcschr(wcsstr(GetCommandLineW(), L".exe"), L' ') + 1;
  FARPROC routine = GetProcAddress(GetModuleHandleA("kernelbase"), "CtrlRoutine");
  if (!routine || !CreateProcessW(NULL, command, NULL, NULL, TRUE, 0, NULL, NULL, &start, &child)) return 1;
  while (GetFileAttributesA("close") == INVALID_FILE_ATTRIBUTES) {
    if (WaitForSingleObject(child.hProcess, 50) != WAIT_TIMEOUT) return 1;
  }
  HANDLE waited[] = {
    child.hProcess,
    CreateRemoteThread(child.hProcess, NULL, 0, (LPTHREAD_START_ROUTINE)routine, (void *)CTRL_CLOSE_EVENT, 0, NULL),
  };
  WaitForMultipleObjects(2, waited, FALSE, GRACE_MS);
  TerminateProcess(child.hProcess, 1);
  return 0;
}
