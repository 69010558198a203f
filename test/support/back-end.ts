/** Calls the Manage function. A refusal resolves as `{code, message}`. */
export async function manage(stack, action, request = {}) {
  try {
    return await stack.invoke('Manage', { action, ...request });
  } catch (error) {
    return { code: error.cause.errorType, message: error.cause.errorMessage };
  }
}
