/**
 * How a file writes something that has two spellings, such as the decimal mark. Values that allow only one
 * reading are the evidence by which the others are read.
 */
export class Habits<Choice> {
  private readonly byColumn = new Map<string, Set<Choice>>();
  private readonly inFile = new Set<Choice>();

  observe(column: string, choice: Choice): void {
    this.byColumn.set(column, (this.byColumn.get(column) ?? new Set<Choice>()).add(choice));
    this.inFile.add(choice);
  }

  /** What the column does or, where it gives no sign, what the other columns do. Two choices are a conflict. */
  of(column: string): Choice[] {
    return [...(this.byColumn.get(column) ?? this.inFile)];
  }
}
