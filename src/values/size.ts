/** Bytes from a number or from text such as `512MB`. The units are powers of 1024. */
export function parseSize(value: string | number): number | undefined {
  const match = /^(\d+(?:\.\d+)?) *(?:([kmgt])i?)?b?$/.exec(String(value).trim().toLowerCase());
  return match ? Math.round(Number(match[1]) * 1024 ** (match[2] ? "kmgt".indexOf(match[2]) + 1 : 0)) : undefined;
}

export function formatSize(bytes: number): string {
  let power = 0;
  while (power < 4 && bytes >= 1024 ** (power + 1)) power++;
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["bytes", "KB", "MB", "GB", "TB"][power]}`;
}
