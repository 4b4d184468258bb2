import { whenIdle } from '../runtime.js';
import { coreCount, startThread, type Thread } from './thread.js';

/** A thread has its next task waiting when it ends one, so it never idles while the main thread is busy. */
const TASKS_PER_THREAD = 3;
const MAX_THREADS = 32;
/** Idle threads are stopped after this long, which also frees the memory they hold. */
const IDLE_MILLISECONDS = 2000;

export interface Task {
  /** Names the WebAssembly instance that the task needs. */
  readonly program: number;
  /** Only threads with a lower number may take it. */
  readonly threads: number;
  loadMessage(): unknown;
  runMessage(thread: number): unknown;
  finish(results: ArrayBuffer[]): void;
  /** Does the same work on the calling thread. */
  runHere(): void;
}

interface Member {
  readonly thread: Thread;
  readonly programs: Set<number>;
  readonly tasks: Task[];
}

export function defaultThreadCount(): number {
  return Math.min(coreCount(), MAX_THREADS);
}

/** Worker threads, started as they are needed. Where they are forbidden or fail, tasks run on the calling thread. */
class ThreadPool {
  /** How many tasks worker threads have finished. */
  finished = 0;
  private members: Member[] = [];
  private readonly waiting: Task[] = [];
  private broken = false;
  private cancelStop?: () => void;

  submit(task: Task): void {
    this.waiting.push(task);
    this.dispatch();
  }

  forget(program: number): void {
    for (const { thread, programs } of this.members) {
      if (programs.delete(program)) thread.post({ kind: 'forget', id: program });
    }
  }

  private dispatch(): void {
    this.cancelStop?.();
    try {
      while (!this.broken && this.waiting.length > 0 && this.assign(this.waiting[0])) this.waiting.shift();
    } catch {
      this.giveUp();
    }
    if (this.broken) for (const task of this.waiting.splice(0)) task.runHere();
    if (this.members.every(isIdle)) this.cancelStop = whenIdle(IDLE_MILLISECONDS, (): void => this.stop());
  }

  private assign(task: Task): boolean {
    const allowed = this.members.slice(0, task.threads);
    if (allowed.length < task.threads && !allowed.some(isIdle)) allowed.push(this.start());
    const member = allowed.reduce((a: Member, b: Member): Member => (b.tasks.length < a.tasks.length ? b : a));
    if (member.tasks.length >= TASKS_PER_THREAD) return false;
    if (!member.programs.has(task.program)) member.thread.post(task.loadMessage());
    member.programs.add(task.program);
    member.thread.post(task.runMessage(allowed.indexOf(member)));
    member.tasks.push(task);
    member.thread.setBusy(true);
    return true;
  }

  private start(): Member {
    const tasks: Task[] = [];
    const thread = startThread({
      onResults: (results: ArrayBuffer[]): void => {
        this.finished++;
        tasks.shift()?.finish(results);
        thread.setBusy(tasks.length > 0);
        this.dispatch();
      },
      onFailure: (): void => {
        this.giveUp();
        this.dispatch();
      },
    });
    const member = { thread, programs: new Set<number>(), tasks };
    this.members.push(member);
    return member;
  }

  private giveUp(): void {
    this.broken = true;
    for (const { tasks } of this.members) this.waiting.push(...tasks.splice(0));
    this.stop();
  }

  private stop(): void {
    for (const { thread } of this.members) thread.stop();
    this.members = [];
  }
}

function isIdle(member: Member): boolean {
  return member.tasks.length === 0;
}

export const threadPool = new ThreadPool();
