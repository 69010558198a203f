import { checkDeclaredType, resolveContentType } from '../../../lambda/uploads/file-types/declared-type.js';
import { budgetedReader } from '../../../lambda/uploads/file-types/detect/file-reader.js';
import { judgeContent } from '../../../lambda/uploads/file-types/judge-content.js';

function outcomeOf(error, outcome) {
  if (error.code !== 'type_not_allowed') throw error;
  return outcome;
}

/** The check at create: the type that is recorded, or `refused`. */
export function atCreate(typeRules, filename, declared) {
  try {
    const contentType = resolveContentType(declared, filename, typeRules);
    for (const rules of typeRules) checkDeclaredType(rules, filename, contentType);
    return contentType;
  } catch (error) {
    return outcomeOf(error, 'refused');
  }
}

/** Both checks: the type that is stored, `refused` at create, or `rejected` for its bytes. */
export async function judge(rules, filename, declared, bytes) {
  const typeRules = rules.split(' & ').map((list) => list.split(','));
  const contentType = atCreate(typeRules, filename, declared);
  if (contentType === 'refused') return contentType;
  const file = budgetedReader(bytes.length, async (start, end) => bytes.subarray(start, end));
  return judgeContent(file, { filename, contentType, typeRules }).catch((error) => outcomeOf(error, 'rejected'));
}
