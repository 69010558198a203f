// One JSON file stands in for the application's database.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

export interface User {
  id: string;
  name: string;
  passwordHash: string;
  sessions: string[];
  avatar?: { id: string; url?: string };
}

export interface Ticket {
  id: string;
  authorId: string;
  subject: string;
  files: { id: string; filename: string }[];
}

interface Database {
  users: User[];
  tickets: Ticket[];
}

const FILE = '.data/helpdesk.json';

export function read(): Database {
  return existsSync(FILE) ? JSON.parse(readFileSync(FILE, 'utf8')) : { users: [], tickets: [] };
}

export function update(change: (database: Database) => void): void {
  const database = read();
  change(database);
  mkdirSync('.data', { recursive: true });
  writeFileSync(`${FILE}.new`, JSON.stringify(database));
  renameSync(`${FILE}.new`, FILE);
}

export function updateUser(id: string, change: (user: User) => void): void {
  update(({ users }) => users.filter((user) => user.id === id).forEach(change));
}
