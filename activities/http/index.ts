export { createHttpClient } from './client';
export { HttpError } from './errors';

export type { HttpClient } from './client';
export type { HttpAuth, HttpClientOptions, HttpRequest, HttpResponse, RequestOptions } from './options';
