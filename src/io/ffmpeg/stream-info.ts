// What ffmpeg's log says of its input's video streams. The bundled build comes without ffprobe.
import type { Size } from '../../video/clip.js';

export interface StreamInfo extends Size {
  /** Its number among all the input's streams. Its size is as shown, after any rotation tag. */
  index: number;
  grey: boolean;
  /** Whether its values have 16 bits. ffmpeg scales those that declare 10 or 12 by itself. */
  deep: boolean;
  /** A pixel's width over its height. */
  pixelAspect: number;
  /** Whether it is HD with no colour tag, which players take as BT.709 and ffmpeg as BT.601. */
  untaggedHd: boolean;
  /** NaN if none is stated. */
  statedRate: number;
  /** ffmpeg's name for the container. */
  container: string;
}

const INPUT_LINE = /^(?:\[info\])?\s*Input #0, (\w+)/;
const OUTPUT_LINE = /^(?:\[info\])?\s*(?:Output #|Stream mapping:)/;
const STREAM_LINE = /^(?:\[info\])?\s*Stream #0:(\d+)/;
const ROTATION_LINE = /rotation of (-?[\d.]+) degrees/;
// ffmpeg can draw any text file as a video, and counts a cover picture as one.
const NOT_VIDEO = /Video: (ansi|bintext|xbin|idf)\b|attached pic|timed thumbnails/;
const COLOUR_TAG = /[( ](bt709|bt470bg|smpte170m|smpte240m|bt2020n?c|fcc|ycgco|gbr)[/,)]/;

/** Takes ffmpeg's log line by line. */
export class StreamList {
  private readonly streams: { index: number; line: string; turned: boolean }[] = [];
  private container = '';
  private inVideo = false;
  private ended = false;

  note(line: string): void {
    this.ended ||= OUTPUT_LINE.test(line);
    if (this.ended) return;
    this.container ||= INPUT_LINE.exec(line)?.[1] ?? '';
    const index = STREAM_LINE.exec(line)?.[1];
    if (index) this.inVideo = /: Video: /.test(line) && !NOT_VIDEO.test(line);
    if (index && this.inVideo) this.streams.push({ index: Number(index), line, turned: false });
    const degrees = this.inVideo && ROTATION_LINE.exec(line)?.[1];
    if (degrees) this.streams[this.streams.length - 1].turned = Math.abs((Math.abs(Number(degrees)) % 180) - 90) < 1;
  }

  get firstIndex(): number | undefined {
    return this.streams[0]?.index;
  }

  /** The stream that a player would show: the default one, or else the first. */
  chosen(): StreamInfo | undefined {
    const stream = this.streams.find(({ line }) => line.includes('(default)')) ?? this.streams.at(0);
    const size = stream && /, ([1-9]\d*)x(\d+)/.exec(stream.line)?.slice(1).map(Number);
    if (!stream || !size) return undefined;
    const { index, line, turned } = stream;
    const [width, height] = turned ? size.toReversed() : size;
    // The container's ratio comes after the codec's, and overrides it.
    const ratio = [...line.matchAll(/SAR ([1-9]\d*):(\d+)/g)].at(-1);
    return {
      index,
      width,
      height,
      grey: /, (gray|ya\d|mono[bw])/.test(line),
      deep: /, (\w+16|\w+48|\w+64)[lb]e/.test(line),
      pixelAspect: ratio ? (Number(ratio[1]) / Number(ratio[2])) ** (turned ? -1 : 1) : 1,
      untaggedHd: (size[0] >= 1280 || size[1] > 576) && !COLOUR_TAG.test(line) && !/Video: mjpeg/.test(line),
      statedRate: Number((/([\d.]+) fps/.exec(line) ?? /([\d.]+) tbr/.exec(line))?.[1]),
      container: this.container,
    };
  }
}
