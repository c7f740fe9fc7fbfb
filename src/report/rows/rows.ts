/** A result as rows of a label and a text, for the terminal and the page alike. */
export type Rows = string[][];
