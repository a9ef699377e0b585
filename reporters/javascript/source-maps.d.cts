export function sourceOf(file: string): string | undefined;
