/** Shows how far long work has got: in place on a terminal, and now and then elsewhere. It returns what ends that. */
export function showProgress(describe: () => string): () => void {
  const { stderr } = process;
  const timer = setInterval(
    () => stderr.write(stderr.isTTY ? `\r\x1b[K${describe()}` : `${describe()}\n`),
    stderr.isTTY ? 1000 : 5000,
  );
  return () => {
    clearInterval(timer);
    if (stderr.isTTY) stderr.write("\r\x1b[K");
  };
}
