/** Loads generated JavaScript into this process. */
export function importSource<Module>(source: string): Promise<Module> {
  return import(`data:text/javascript;base64,${Buffer.from(source).toString("base64")}`);
}
