import { notFound } from 'next/navigation';
import { read } from '@/lib/database';
import { requireUser } from '@/lib/session';
import { uploads } from '@/lib/uploads';

export async function GET(_: Request, { params }: RouteContext<'/tickets/[id]/[fileId]'>): Promise<Response> {
  await requireUser();
  const { id, fileId } = await params;
  const ticket = read().tickets.find((known) => known.id === id);
  if (!ticket?.files.some((file) => file.id === fileId)) notFound();

  const { url } = await uploads.downloadUrl({ id: fileId, expiresIn: 60 });
  return Response.redirect(url);
}
