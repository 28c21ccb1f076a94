// Types that fail to compile where today's package has lost something of a release's.

/** Options that belong to one method are told apart by its name. */
type Tag<T> = T extends { method: infer Name extends string } ? `(${Name})` : "";

/** The path of every field within T, through lists, promises, and the arguments and results of functions. */
type Paths<T, Depth extends 0[] = []> = Depth["length"] extends 7
  ? never
  : T extends string | number | boolean | AbortSignal | Generator
    ? never
    : T extends (...given: infer Given) => infer Result
      ? Paths<Given[number], [...Depth, 0]> | Paths<Awaited<Result>, [...Depth, 0]>
      : T extends readonly (infer Item)[]
        ? Paths<Item, [...Depth, 0]>
        : T extends object
          ? { [Key in keyof T]-?: `${Tag<T>}.${Name<Key>}${"" | Paths<T[Key], [...Depth, 0]>}` }[keyof T]
          : never;
type Name<Key> = string extends Key ? "*" : Key & string;

// Assignability overlooks an optional field that has gone, so the paths are compared too. An error names the lost one.
export type Lost<Old, Now> = Exclude<Paths<Old>, Paths<Now>>;
export type None<Fields extends never> = Fields;
/** For what a program hands to the package. */
export type Takes<Old extends Now, Now> = Lost<Old, Now>;
/** For what the package hands to a program. */
export type Gives<Old, Now extends Old> = Lost<Old, Now>;
