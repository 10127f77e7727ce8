// Clears the variables that only seem to be settings.

export function tidyEnvironment(): void {
  for (const [name, value] of Object.entries(process.env)) {
    // Compose files and templates set a variable to nothing when they have no value for it.
    if (/^(TERRAWMS_|PG)/i.test(name) && value === '') delete process.env[name];
  }
  // Kubernetes and Docker's links set this in every container, for a service named terrawms.
  if (/^(tcp|udp|sctp):\/\//.test(process.env.TERRAWMS_PORT ?? '')) delete process.env.TERRAWMS_PORT;
}
