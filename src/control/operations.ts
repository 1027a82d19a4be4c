import { deployNodes, listNodes, printOnNodes, restartNodes, standbyNodes } from "./cluster.ts";
import { listChanges, listStays } from "./history.ts";
import { editHosts, exportHosts, forgetHosts, getHost, importHosts, listHosts, mergeHosts } from "./hosts.ts";
import { postEvent, printValue, reload, sweepNow } from "./live.ts";
import { listNotices } from "./notices.ts";
import { status } from "./status.ts";

export const OPERATIONS = {
  listHosts,
  getHost,
  editHosts,
  mergeHosts,
  forgetHosts,
  importHosts,
  exportHosts,
  listStays,
  listChanges,
  listNotices,
  status,
  reload,
  sweepNow,
  printValue,
  postEvent,
  listNodes,
  deployNodes,
  restartNodes,
  standbyNodes,
  printOnNodes,
};

export type OperationName = keyof typeof OPERATIONS;
export type ResultOf<Name extends OperationName> = Awaited<ReturnType<(typeof OPERATIONS)[Name]["run"]>>;
