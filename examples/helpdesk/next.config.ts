import type { NextConfig } from 'next';

export default {
  // Without a root, Next takes the repository around this folder for the project.
  turbopack: { root: process.cwd() },
  // These two would write an AGENTS.md here.
  agentRules: false,
  experimental: { agentUpgrade: false },
} satisfies NextConfig;
