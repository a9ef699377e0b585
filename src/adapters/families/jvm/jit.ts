/**
 * JVM options that turn off the optimising compiler, whose code comes too late for a short process. The first alone
 * would also shrink the code cache to a fifth, which a compiler plugin can fill.
 */
export const C1_ONLY = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m";
