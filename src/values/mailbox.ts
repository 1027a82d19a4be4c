/** One address, a local user's name, or `Name <address>`. Nothing that could add a header or a second recipient. */
export function isMailbox(text: string): boolean {
  return (
    text.length <= 320 &&
    !/\p{Cc}/u.test(text) &&
    /^([^\s@<>,;]+@[^\s@<>,;]+|\w[\w.-]*|[^<>@]*<[^\s@<>,;]+@[^\s@<>,;]+>)$/.test(text)
  );
}
