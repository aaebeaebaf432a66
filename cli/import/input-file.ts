import { createReadStream, createWriteStream } from 'node:fs';
import { type FileHandle, mkdtemp, open, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { cannotRead } from '../exit';
import { MAX_ROW_LENGTH, unreadable } from './raw';
import { type Bytes, openText } from './text-file';

const CHUNK_BYTES = 64 * 1024;

export interface InputFile {
  name: string;
  bytes: Bytes;
  close(): Promise<void>;
}

/** Opens a file to be read several times. `-` is standard input. */
export async function openInputFile(path: string): Promise<InputFile> {
  try {
    const isFile = path !== '-' && (await stat(path)).isFile();
    const handle = isFile
      ? await open(path)
      : await spool(path === '-' ? process.stdin : createReadStream(path));
    const { mtimeMs } = await handle.stat();
    return { name: path, bytes: () => chunksOf(handle, mtimeMs), close: () => handle.close() };
  } catch (error) {
    throw cannotRead(path, error);
  }
}

/** The whole of a small file: UTF-8, or UTF-16 as PowerShell saves it. */
export async function readTextFile(path: string): Promise<string> {
  const file = await openInputFile(path);
  try {
    let text = '';
    for await (const chunk of (await openText(file.bytes, 'utf-8')).read()) {
      text += chunk;
      if (text.length > MAX_ROW_LENGTH) {
        throw unreadable(`"${path}" is longer than the limit of ${MAX_ROW_LENGTH} characters.`, 'Split it.');
      }
    }
    return text;
  } finally {
    await file.close();
  }
}

async function* chunksOf(handle: FileHandle, modifiedAt: number): AsyncGenerator<Buffer> {
  for (let position = 0; ;) {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(CHUNK_BYTES), 0, CHUNK_BYTES, position);
    // What is submitted has to be what was checked.
    if ((await handle.stat()).mtimeMs !== modifiedAt) {
      throw unreadable('The file changed while it was being read.', 'Wait until it is complete.');
    }
    if (bytesRead === 0) return;
    position += bytesRead;
    yield buffer.subarray(0, bytesRead);
  }
}

/** A pipe can be read only once, so it is copied to a file that has no name left by the time it is used. */
async function spool(source: NodeJS.ReadableStream): Promise<FileHandle> {
  const folder = await mkdtemp(join(tmpdir(), 'execution-units-'));
  try {
    const path = join(folder, 'input');
    await pipeline(source, createWriteStream(path));
    return await open(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
