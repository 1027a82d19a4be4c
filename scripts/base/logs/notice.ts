import { createStream } from "../log/registry.ts";
import { t } from "../types.ts";

const unused = "Unset: kept so that columns stand where Zeek has them.";
const text = t.string.optional().doc(unused);
const degrees = t.double.optional().doc(unused);

const columns = {
  ts: t.time.doc("When it was raised."),
  uid: t.string.optional().doc("A connection's id, if the script gave one."),
  id: t
    .record({
      orig_h: t.addr.doc("The connection's source, if the script gave one."),
      orig_p: t.port.doc("Its port."),
      resp_h: t.addr.doc("The connection's destination."),
      resp_p: t.port.doc("Its port."),
    })
    .optional(),
  fuid: text,
  file_mime_type: text,
  file_desc: text,
  proto: t.enum.optional().doc("The protocol of `p`."),
  note: t.enum.doc("The kind of notice."),
  msg: t.string.optional().doc("What happened."),
  sub: t.string.optional().doc("More about it."),
  src: t.addr.optional().doc("The address that it is about; by default the host's."),
  dst: t.addr.optional().doc("A second address."),
  p: t.port.optional().doc("A port."),
  n: t.count.optional().doc("A count."),
  peer_descr: t.string.optional().doc("The node that raised it, in a cluster."),
  actions: t.set(t.enum).doc("What was done, such as `Notice::ACTION_EMAIL`."),
  email_dest: t.set(t.string).doc("Who it was mailed to."),
  suppress_for: t.interval.doc("How long notices with the same note and identifier are dropped."),
  remote_location: t
    .record({ country_code: text, region: text, city: text, latitude: degrees, longitude: degrees })
    .optional(),
  mac: t.mac.optional().doc("The host's MAC."),
  host_name: t.string.optional().doc("The host's name."),
  suppressed: t.count.optional().doc("How many like it were dropped since the last one."),
};

export const noticeLog = createStream("Notice::LOG", columns, { doc: "Notices with the `log` action." });
export const alarmLog = createStream("Notice::ALARM_LOG", columns, { doc: "Notices with the `alarm` action." });
