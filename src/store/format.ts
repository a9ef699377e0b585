/** One kind of stored value: where it lies, how much of it is kept, and how it is written as JSON. */
export interface StoreFormat<Value> {
  /** Below the state folder. */
  folder: string;
  /** What messages call it, such as "results". */
  noun: string;
  /** Raise it with any change that an older release could not read, and migrate in `decode`. */
  version: number;
  gzip?: boolean;
  /** A file's name without its extension. By default it is a digest of the key. */
  nameOf?(key: string): string;
  limits: Limits;
  /** A JSON object that holds `version`. */
  encode(value: Value, key: string): string;
  /** Gets the parsed object, of this version or an earlier one. Throws if it has the wrong shape. */
  decode(stored: never): Value;
}

export interface Limits {
  /** A larger value is not stored. */
  bytesEach?: number;
  /** Past either of these limits, the files that were written longest ago are removed. */
  files?: number;
  bytesInAll?: number;
}

export const WRONG_SHAPE = "its contents have the wrong shape";
