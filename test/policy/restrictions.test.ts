import { type Restriction, restrict } from "lanwarden/policy/restrictions";
import { assert, test } from "lanwarden/test";
import { laptop, nas } from "./devices.ts";

test("a device that stays past its hours is mailed once a night", { start: "2026-01-05 21:00" }, async (lan) => {
  restrict("lap*", { hours: "07:00-21:30" });
  await lan.join(laptop, nas);
  await lan.advance("25min");
  assert.equal(lan.mails(), []);
  await lan.advance("10h");
  assert.like(lan.mails(), [{ subject: /laptop.* outside its hours/ }]);
});

test("it is quiet for one that left in time", { start: "2026-01-05 21:25" }, async (lan) => {
  restrict("laptop", { hours: "07:00-21:30" });
  await lan.join(laptop);
  await lan.leave(laptop.mac);
  await lan.advance("1h");
  assert.equal(lan.notices(), []);
});

test("any rule may allow a time, and Friday's hours run past midnight", { start: "2026-01-10 00:30" }, async (lan) => {
  restrict("laptop", { hours: "07:00-21:00", days: ["mon", "tue", "wed", "thu"] });
  restrict("laptop", { hours: "07:00-01:00", days: ["fri"] });
  await lan.join(laptop);
  assert.equal(lan.notices(), []);
  await lan.advance("1h");
  assert.like(lan.notices(), [{ note: "Restrictions::Outside_Hours" }]);
});

test("only a device on another segment is mailed", async (lan) => {
  restrict([laptop.mac, nas.mac], { segments: ["office"] });
  await lan.join({ ...laptop, segment: "guest" }, { ...nas, segment: "office" });
  assert.like(lan.mails(), [{ subject: /laptop.* is on guest, not on office/ }]);
});

test("a wrong rule is refused", () => {
  const refusals = [{ hours: "7-21" }, { hours: "07:75-21:00" }, { days: ["monday"] }, { hour: "07:00-21:00" }].map(
    (rule) => {
      try {
        return restrict("laptop", rule as Restriction);
      } catch (error) {
        return String(error);
      }
    },
  );
  assert.like(refusals, [/not "7-21"/, /not "07:75/, /not "monday"/, /no "hour"/]);
});
