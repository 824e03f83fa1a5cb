// Offers the jobs to the tests, in a page or in its worker, and counts what they ask of the browser.
import * as capfit from 'capfit/browser';
import { JOBS } from './jobs.js';

const counts = { workers: 0, messages: 0, submissions: 0 };
const { Worker, GPUQueue } = globalThis;
globalThis.Worker = class extends Worker {
  constructor(...given) {
    super(...given);
    counts.workers++;
    this.addEventListener('message', () => counts.messages++);
    this.addEventListener('error', () => counts.messages++);
  }
};
const { submit } = GPUQueue.prototype;
GPUQueue.prototype.submit = function (commands) {
  counts.submissions++;
  return submit.call(this, commands);
};

/** Holds a job back until its thread has started, however busy the machine is. */
function onProgress() {
  for (const end = Date.now() + 100; counts.workers > 0 && counts.messages === 0 && Date.now() < end;);
}

async function run([job, options, size]) {
  Object.assign(counts, { workers: 0, messages: 0, submissions: 0 });
  return { result: await JOBS[job](capfit, { ...options, onProgress }, size), ...counts };
}

function runInWorker(request) {
  const worker = new Worker(import.meta.url, { type: 'module' });
  worker.postMessage(request);
  return new Promise((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
  }).finally(() => worker.terminate());
}

if (globalThis.document) Object.assign(globalThis, { capfit, run, runInWorker });
else onmessage = ({ data }) => run(data).then(postMessage, reportError);
