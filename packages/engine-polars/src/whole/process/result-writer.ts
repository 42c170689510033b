import { writeParts } from "../../execution/temporary-file.ts";
import { type NativeFrame, type NativeSeries, polars } from "../../polars/binding.ts";
import { ipcPartsOf } from "../../polars/exchange-file.ts";
import { collectGarbage } from "../../polars/garbage.ts";
import { parsed } from "../../polars/run-lazy-plan.ts";
import { type Encoding, type Place, type PlanRequest, RESULT_FILE, type ResultPiece } from "./protocol.ts";

/** In the plan process, writes the rows of one request's result to the file that the engine reads them from. */
export class ResultWriter {
  readonly pieces: ResultPiece[] = [];
  end: number;
  private readonly request: PlanRequest;

  constructor(request: PlanRequest) {
    this.request = request;
    this.end = request.position;
  }

  async add(result: NativeFrame): Promise<void> {
    const { piece, encoding } = this.request;
    const columns = this.request.columns.map(({ name, nested }) => ({ series: result.column(name), nested }));
    const bytes = columns.reduce((sum, { series }) => sum + series.estimatedSize(), 0);
    const count = Math.max(Math.round(result.height / piece.rows), Math.ceil(bytes / piece.bytes), 1);
    const step = Math.ceil(result.height / count);
    for (let start = 0; start < result.height; start += step) {
      if (start > 0) await collectGarbage("minor");
      const rows = Math.min(step, result.height - start);
      const parquet =
        encoding && bytes / count >= encoding.leastBytes && parquetOf(result.slice(start, rows), encoding);
      // Polars writes a slice of lists by converting all the lists that it was cut from, so those are copied first.
      const stream = ({ series, nested }: (typeof columns)[number]): Buffer[] =>
        ipcPartsOf(
          new (polars().JsDataFrame)([nested && count > 1 ? copied(series, start, rows) : series.slice(start, rows)]),
        );
      this.pieces.push(
        parquet
          ? { rows, parquet: this.write(parquet) }
          : { rows, columns: columns.map((each) => this.write(stream(each))) },
      );
    }
  }

  private write(parts: readonly Buffer[]): Place {
    const place = { position: this.end, size: writeParts(RESULT_FILE, parts, this.end) };
    this.end += place.size;
    return place;
  }
}

function parquetOf(rows: NativeFrame, { compression, columns, nans }: Encoding): Buffer[] | undefined {
  const hasNan = (test: string): boolean =>
    rows.lazy().filter(parsed(test)).slice(0, 1).collectSync("in-memory").height > 0;
  if (nans.some(hasNan)) return undefined;
  const parts: Buffer[] = [];
  const stored = rows.lazy().select(columns.map(parsed)).collectSync("in-memory");
  stored.rechunk().writeParquet({ write: (part) => void parts.push(part) }, compression);
  return parts;
}

function copied(series: NativeSeries, start: number, rows: number): NativeSeries {
  const indices = new Uint32Array(rows).map((_, at) => at);
  return series.slice(start, rows).takeWithSeries(polars().JsSeries.newUint32Array("", indices));
}
