const DEFINE = /^ {2}fxNextHostFunctionProperty\(.*\);$/m;

/**
 * XS takes a new method's home object from the top of its stack. A kernel's binding leaves other
 * things there, which the first garbage collection would follow, and crash.
 */
export function mendBinding(files: Readonly<Record<string, string>>): Record<string, string> {
  const mend = (text: string): string =>
    text.replace(DEFINE, "  mxPushSlot(mxResult);\n$&\n  mxPop();");
  return Object.fromEntries(Object.entries(files).map(([name, text]) => [name, mend(text)]));
}
