/** For steps: calls the test's outside system, and throws the error that it answers with. */
export async function tellOutside(call, signal) {
  const response = await fetch(process.env.OUTSIDE, { method: 'POST', body: JSON.stringify(call), signal });
  const answer = await response.json();
  if (answer.error) throw new Error(answer.error);
  return answer;
}
