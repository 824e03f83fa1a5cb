// A Parquet file's columns, in the order and with the names that pandas' to_csv would give them.
import { parquetSchema, type FileMetaData } from 'hyparquet';
import { fieldOf, type Field } from './values.js';

/** pandas stores an index that rises in equal steps as its description alone. */
interface RangeIndex {
  name: unknown;
  start: number;
  step: number;
}

export interface Column {
  name: string;
  /** Several make one label, and none means `range`. */
  fields: Field[];
  range?: RangeIndex;
}

const UNNAMED_INDEX = /^__index_level_\d+__$/;

function pandasIndex({ key_value_metadata: notes }: FileMetaData): (string | RangeIndex)[] {
  try {
    return [...JSON.parse(notes?.find(({ key }) => key === 'pandas')?.value ?? '').index_columns];
  } catch {
    return [];
  }
}

/** `skipped` names the columns whose values are not cells. */
export function columnsOf(metadata: FileMetaData): { columns: Column[]; skipped: string[] } {
  const fields: Field[] = [];
  const skipped: string[] = [];
  for (const { element } of parquetSchema(metadata).children) {
    const field = fieldOf(element);
    if (field) fields.push(field);
    else skipped.push(element.name);
  }
  // pandas stores its index last, where it would be taken for the response.
  const index = pandasIndex(metadata);
  const unnamed = fields.filter(({ element }) => UNNAMED_INDEX.test(element.name));
  const named = fields.filter(({ element }) => !UNNAMED_INDEX.test(element.name));
  const asColumn = (field: Field): Column => ({ name: field.element.name.trim(), fields: [field] });
  const columns = [
    ...(unnamed.length > 0 ? [{ name: '', fields: unnamed }] : []),
    ...index.flatMap((level): Column[] => {
      if (typeof level === 'string') return named.filter(({ element }) => element.name === level).map(asColumn);
      return level?.name ? [{ name: String(level.name), fields: [], range: level }] : [];
    }),
    ...named.filter(({ element }) => !index.includes(element.name)).map(asColumn),
  ];
  return { columns, skipped };
}
