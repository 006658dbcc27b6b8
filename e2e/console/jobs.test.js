import { describe } from "node:test";
import { withoutBrowser } from "../support/browser.js";
import { useConsole } from "../support/console.js";
import { testJobs } from "../support/jobs.js";

for (const size of [
  { users: 60, holders: 55 },
  { users: 100_000, holders: 2809 },
]) {
  describe(`an administrator's jobs, with ${size.users} more users`, { skip: withoutBrowser }, () =>
    testJobs(useConsole(), size),
  );
}
