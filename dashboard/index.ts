export { createDashboard } from './mount';
export { startDashboard } from './start';

export type { AuthFunction, DashboardUser, JwtAuth } from './auth';
export type { Dashboard, MountOptions } from './mount';
export type { RunningDashboard, StartOptions } from './start';
