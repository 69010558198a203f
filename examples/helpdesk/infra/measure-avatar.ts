import type { InspectHandler } from 'direct-uploads-client/protocol';
import { imageDimensionsFromStream } from 'image-dimensions';

export const handler: InspectHandler = async ({ url }) => {
  const response = await fetch(url);
  // A throw is retried, and a refusal is final.
  if (!response.ok || !response.body) throw new Error(`Reading the avatar answered ${response.status}`);

  const image = await imageDimensionsFromStream(response.body);
  if (!image) return { accept: false, message: 'Use a PNG, JPEG, GIF, WebP or AVIF picture.' };

  const { width, height } = image;
  if (width < 128 || height < 128) {
    return { accept: false, message: `This picture is ${width} × ${height} pixels, and must be at least 128 × 128.` };
  }
  return { accept: true, metadata: { width, height } };
};
