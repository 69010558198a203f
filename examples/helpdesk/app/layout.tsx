import type { ReactNode } from 'react';
import './style.css';

export const metadata = { title: 'Help desk', icons: 'data:,' };

export default function Layout({ children }: { children: ReactNode }): ReactNode {
  return (
    <html lang="en">
      <body>
        <nav>
          <a href="/">Help desk</a>
          <a href="/account">Account</a>
        </nav>
        <main>{children}</main>
      </body>
    </html>
  );
}
