import { App } from 'aws-cdk-lib';
import { DirectUploadsStack, SettingsError } from '../lib/index.js';

try {
  // The CDK command sets this to the region that it would deploy to, which lets synthesis check the settings against it.
  const region = process.env.CDK_DEFAULT_REGION || undefined;
  new DirectUploadsStack(new App(), 'DirectUploads', { env: { region } });
} catch (error) {
  if (!(error instanceof SettingsError)) throw error;
  console.error(error.message);
  // Ends before the app synthesizes its half-built stack on exit.
  process.exit(1);
}
