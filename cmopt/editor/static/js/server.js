// Requests to the server. Every address is relative, and so begins with the token.
/** @import { Answers, Problem, Question } from "./types" */
import { state, update } from "./state.js";

/**
 * @param {string} address
 * @param {RequestInit} [options]
 * @returns {Promise<import("./types").Data>}
 */
async function request(address, options) {
  const answer = await fetch(address, options).catch(() => null);
  // Another editor on the same port answers too, but in plain text, and not to this token.
  const isOurs = answer?.headers.get("content-type") === "application/json";
  if (state.isOffline === isOurs) update({ isOffline: !isOurs });
  if (!answer || !isOurs) throw new Error("The editor's server does not answer.");
  const contents = await answer.json();
  if (!answer.ok) throw new Error(contents.error);
  return contents;
}

/** @param {string} route @param {Record<string, string>} [query] */
export const get = (route, query = {}) => request(`api/${route}?${new URLSearchParams(query)}`);

/** @param {string} route @param {object} body */
export const post = (route, body) => request(`api/${route}`, { method: "POST", body: JSON.stringify(body) });

/** A browser hides the answer to a request that is refused while it is still being sent. @param {File} file */
const requireRoom = (file) => get("room", { name: file.name, size: String(file.size) });

/**
 * Stores a drawing that is to be verified.
 * @param {File} file
 * @param {string} [beside] The problem file in whose folder it goes.
 * @returns {Promise<{name: string}>}
 */
export async function upload(file, beside = "") {
  await requireRoom(file);
  return request(`api/files?${new URLSearchParams({ name: file.name, beside })}`, {
    method: "PUT",
    body: file,
  });
}

/**
 * The answer is the open problem as changed, another file to open, or a question.
 * @param {File[]} files @param {Answers} answers @param {Problem | null} open
 * @returns {Promise<{problem?: Problem, file?: string, news?: string, question?: Question}>}
 */
export async function sendDrop(files, answers, open) {
  for (const file of files) {
    await requireRoom(file);
    // Otherwise the failure to send it would pass for a server that has ended.
    await file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => {
        throw new Error(
          `${file.name} cannot be read. It is a folder, or it has changed since it was dropped.`,
        );
      });
  }
  const listed = files.map(({ name, size }) => ({ name, size }));
  const drop = JSON.stringify({ files: listed, file: open?.file, revision: open?.revision, answers });
  return request(`api/drop?${new URLSearchParams({ drop })}`, { method: "POST", body: new Blob(files) });
}

/** @param {import("./types").Run} run @param {string} name */
export const fileOf = (run, name) => `runs/${encodeURIComponent(run.name)}/${name}?${run.changed}`;
