import { OptionError } from "../../codecs/base/errors.ts";
import { QueueAudit } from "../core/ports/queue_audit.ts";
import type { SendStats } from "../core/ports/stats.ts";
import { type Job, type JobOptions, portNamesOf, ReplayJob } from "./job.ts";

/** One replay, or one for each of several threads, less what the host's own queue drops. */
export async function jobFor(given: JobOptions): Promise<Job> {
  if (!given.intf1 && !given.write) throw new OptionError("intf1", "name the port to send on");
  if (given.intf2 && !given.cachefile && !given.dualfile) {
    const reason = "needs `cachefile` or `dualfile`, to tell which packets are its own";
    throw new OptionError("intf2", reason);
  }
  const audit = new QueueAudit(given);
  const onReady: JobOptions["onReady"] = () => {
    if (!given.write) audit.begin(portNamesOf(given));
    return given.onReady?.();
  };
  const options = { ...given, onReady };
  const job = (options.workers ?? 1) === 1
    ? new ReplayJob(options)
    : new (await import("./workers.ts")).SharedJob(options);
  return {
    get stats(): SendStats {
      return audit.corrected(job.stats);
    },
    run: () => job.run().finally(() => audit.end(job.stats)),
    loop: job.loop,
  };
}

/** Runs a job that nobody steers. */
export async function runJob(options: JobOptions): Promise<SendStats> {
  const job = await jobFor(options);
  await job.run();
  return job.stats;
}
