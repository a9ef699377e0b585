interface Waiting<Question, Answer> {
  question: Question;
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

/** Batches the calls of one event-loop turn into one message. */
export function batched<Question, Answer>(
  send: (questions: Question[]) => Promise<Answer[]>,
  /** Caps the size of a message, and allows only one message under way at a time. */
  limit?: number,
): (question: Question) => Promise<Answer> {
  const waiting: Waiting<Question, Answer>[] = [];
  let due = false;

  async function answer(batch: Waiting<Question, Answer>[]): Promise<void> {
    try {
      const answers = await send(batch.map(({ question }) => question));
      for (const [index, { resolve }] of batch.entries()) resolve(answers[index] as Answer);
    } catch (error) {
      for (const { reject } of batch) reject(error);
    }
  }

  async function drain(): Promise<void> {
    if (limit === undefined) void answer(waiting.splice(0));
    while (waiting.length > 0) await answer(waiting.splice(0, limit));
    due = false;
  }

  return (question) =>
    new Promise((resolve, reject) => {
      waiting.push({ question, resolve, reject });
      if (!due) setImmediate(drain);
      due = true;
    });
}
