// Runs the reverse proxies that are installed on this computer.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { timeoutMs } from "./browser.js";

/** For a program that has to know its address before it starts. */
export async function freeAddress() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  await once(server.close(), "close");
  return `127.0.0.1:${port}`;
}

/** Each frame is what a system's own configuration would hold around a site, with all files in one folder. */
const programs = {
  nginx: {
    args: ["-p", ".", "-e", "stderr", "-c"],
    frame: `daemon off; master_process off; pid pid; events {}
      http { access_log off; client_body_temp_path a; proxy_temp_path b; fastcgi_temp_path c;
      uwsgi_temp_path d; scgi_temp_path e; SITE }`,
  },
  caddy: { args: ["run", "--adapter", "caddyfile", "--config"], frame: "{\nadmin off\nauto_https off\n}\nSITE" },
};

/**
 * Starts a proxy, and returns the function that stops it.
 * @param {keyof typeof programs} program
 * @param {string} site
 * @param {string} address Where the site listens.
 */
export async function startProxy(program, site, address) {
  const { args, frame } = programs[program];
  const folder = await mkdtemp(join(tmpdir(), "rolegraph-proxy-"));
  const file = join(folder, "configuration");
  await writeFile(file, frame.split("SITE").join(site));
  const child = spawn(program, [...args, file], { cwd: folder, env: { PATH: process.env.PATH, HOME: folder } });
  const exited = once(child, "close");
  let log = "";
  child.stderr.on("data", (chunk) => {
    log += chunk;
  });
  async function stop() {
    child.kill();
    await exited;
    await rm(folder, { recursive: true, force: true });
  }

  for (const deadline = Date.now() + timeoutMs; child.exitCode === null && Date.now() < deadline; ) {
    if (await fetch(`http://${address}`).catch(() => undefined)) return stop;
    await setTimeout(50);
  }
  await stop();
  throw new Error(`${program} did not start:\n${log}`);
}
