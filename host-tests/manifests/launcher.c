/* Runs a project's "main" module on the Moddable SDK's x-cli-lin target, which has no main of its own. */
#include "xsAll.h"
#include "xs.h"
#include "mc.xs.h"

void fxAbort(xsMachine* the, int status) {
  fprintf(stderr, "XS aborted with status %d\n", status);
  exit(1);
}

static void print(xsMachine* the) { puts(xsToString(xsArg(0))); }

int main(void) {
  volatile int failed = 0;
  xsMachine* machine = fxPrepareMachine(NULL, xsPreparation(), "test", NULL, NULL);
  xsBeginHost(machine);
  xsVars(1);
  xsTry {
    xsVar(0) = xsNewHostFunction(print, 1);
    xsSet(xsGlobal, xsID("print"), xsVar(0));
    xsImportNow("main");
  }
  xsCatch {
    fprintf(stderr, "%s\n", xsToString(xsException));
    failed = 1;
  }
  xsEndHost(machine);
  return failed;
}
