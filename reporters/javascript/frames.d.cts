export function framesOf(stack: string | undefined): { path: string; line: number; name?: string }[];
