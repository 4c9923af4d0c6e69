import { existsSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { FileError } from "../io/text.ts";
import { codeOf } from "./system-error.ts";

const LOCK = ".advecta-lock";
const heldHere = new Set<string>();

/** Keeps two runs on one machine from mixing their files in one folder. Returns the function that unlocks it. */
export function lockFolder(folder: string): () => void {
  const lock = join(realpathSync(folder), LOCK);
  const claim = (flag: string): void => writeFileSync(lock, `${process.pid} ${hostname()}`, { flag });
  try {
    claim("wx");
  } catch (error) {
    if (codeOf(error) !== "EEXIST") throw error;
    if (heldHere.has(lock) || isHeldElsewhere(lock)) {
      const remedy = `Give each run its own folder; if none is running, delete ${LOCK} in it`;
      throw new FileError(folder, undefined, { problem: "another run is writing to this folder", remedy });
    }
    claim("w");
  }
  heldHere.add(lock);
  return () => {
    heldHere.delete(lock);
    rmSync(lock, { force: true });
  };
}

function isHeldElsewhere(lock: string): boolean {
  const [pid, host] = readFileSync(lock, "utf8").split(" ");
  if (host !== hostname() || Number(pid) === process.pid) return false;
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(Number(pid), 0) && !isZombie(pid);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/** A rank that was killed stays listed for a while if its launcher has gone first. */
function isZombie(pid: string): boolean {
  const path = `/proc/${pid}/stat`;
  return existsSync(path) && /\) Z [^)]*$/.test(readFileSync(path, "utf8"));
}
