// A Parquet file's columns, in the order and with the names that pandas' to_csv would give them.
import { parquetSchema, type FileMetaData, type SchemaElement } from 'hyparquet';
import { converterFor, type Converter } from './values.js';

/** A column that the file stores. */
export interface Field {
  name: string;
  convert: Converter;
}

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

/** `schema` is the one to read the file by, and `skipped` names the columns whose values are not cells. */
export function columnsOf(metadata: FileMetaData): { columns: Column[]; skipped: string[]; schema: SchemaElement[] } {
  const fields: Field[] = [];
  const skipped: string[] = [];
  const readAs = new Map<SchemaElement, SchemaElement>();
  for (const { element } of parquetSchema(metadata).children) {
    const converter = converterFor(element);
    if (!converter) skipped.push(element.name);
    else {
      fields.push({ name: element.name, convert: converter.convert });
      readAs.set(element, converter.element);
    }
  }
  // pandas stores its index last, where it would be taken for the response.
  const index = pandasIndex(metadata);
  const unnamed = fields.filter(({ name }) => UNNAMED_INDEX.test(name));
  const named = fields.filter(({ name }) => !UNNAMED_INDEX.test(name));
  const asColumn = (field: Field): Column => ({ name: field.name.trim(), fields: [field] });
  const columns = [
    ...(unnamed.length > 0 ? [{ name: '', fields: unnamed }] : []),
    ...index.flatMap((level): Column[] => {
      if (typeof level === 'string') return named.filter(({ name }) => name === level).map(asColumn);
      return level?.name ? [{ name: String(level.name), fields: [], range: level }] : [];
    }),
    ...named.filter(({ name }) => !index.includes(name)).map(asColumn),
  ];
  return { columns, skipped, schema: metadata.schema.map((element) => readAs.get(element) ?? element) };
}
