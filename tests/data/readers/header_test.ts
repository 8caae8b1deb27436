// Headers of several rows, and first rows of data that must not be taken for one.
import { assertEquals, assertMatch } from "@std/assert";
import { notesOf, read } from "./support.ts";

const LABELS = {
  dates: (i: number) => `2024-05-${10 + i}`,
  years: (i: number) => `${1990 + i}`,
  counts: (i: number) => `${i}`,
  words: (i: number) => `shop ${"abcdef"[i]}`,
};
const body = (label: (i: number) => string) =>
  Array.from({ length: 6 }, (_, i) => `${label(i)},${i + 0.5},${i},${-i - 1},7\n`).join("");

const HEADERS: Record<string, [header: string, names: string, labels?: (keyof typeof LABELS)[]]> = {
  "a survey's questions and identifiers": [
    't,Q1,Q2,Q3,Q4\nStart,"How old,\nin years?",Why?,Who?,When?\n{"a":1},{"a":2},{"a":3},{"a":4},{"a":5}',
    "t,Q1,Q2,Q3,Q4",
  ],
  "codes below the names": ["t,a,b,c,d\nseries,GDP,CPI,FF,M2", "t,a,b,c,d"],
  "numbers below the names": ["t,a,b,c,d\nTransform:,5,6,2,1", "t,a,b,c,d"],
  "two rows of numbers": ["t,a,b,c,d\nfactor,0,1,1,0\ntcode,5,6,2,1", "t,a,b,c,d", [
    "dates",
    "years",
  ]],
  "units and sensors": ["t,a,b,c,d\n-,kg,m,(EUR),%\n,Avg,Avg,Avg,Avg", "t,a,b,c,d"],
  "one ticker": ["Price,Close,Low,Open,Volume\nTicker,Z,Z,Z,Z\nt,,,,", "t,Close,Low,Open,Volume"],
  "two tickers": ["Price,Low,Low,Top,Top\nTicker,A,B,A,B\nt,,,,", "t,Low A,Low B,Top A,Top B"],
  "pandas' aggregates": [",x,x,y,y\n,min,max,min,max\nt,,,,", "t,x min,x max,y min,y max"],
  "groups over empty cells": [",x,,y,\nt,min,max,min,max", "t,x min,x max,y min,y max"],
  "groups of years": [",2019,,2020,\nt,a,b,a,b", "t,2019 a,2019 b,2020 a,2020 b"],
  "groups over distinct names": ["Place,x,,y,\nt,a,b,c,d", "t,a,b,c,d"],
  "a title with as many commas": ["Sales, by day, shop, kind, final\nt,a,b,c,d", "t,a,b,c,d"],
};

for (const [kind, [header, names, labels]] of Object.entries(HEADERS)) {
  Deno.test(`a header with ${kind}`, async () => {
    for (const key of labels ?? Object.keys(LABELS) as (keyof typeof LABELS)[]) {
      const rows = body(LABELS[key]);
      const clean = Object.entries(await read(`${names}\n${rows}`));
      for (const title of ["", "Report\n\n"]) {
        assertEquals(Object.entries(await read(`${title}${header}\n${rows}`)), clean, key);
      }
      assertMatch(await notesOf(`${header}\n${rows}`), /are the header|below a title/);
    }
  });
}

Deno.test("a first row of data stays, whatever it lacks", async () => {
  const firsts = ["x,NA,NA,NA,NA", "x,<1,<2,<1,<5", "x,ND,ND,ND,ND", "x,,,,", "x,low,high,1,2"];
  for (const first of [...firsts, "x,***,-,?,."]) {
    const { t } = await read(`t,a,b,c,d\n${first}\n${body(LABELS.words)}`);
    assertEquals([t[0], t.length], ["x", 7], first);
  }
  assertEquals((await read(`t,a,b,c,d\nbefore,1,2,3,4\n${body(LABELS.counts)}`)).t[0], "before");
});

Deno.test("a number as `header` is its count of rows", async () => {
  const file = `t,a,b,c,d\nunknown,1,2,3,4\n${body(LABELS.dates)}`;
  assertEquals((await read(file)).a.length, 6);
  assertEquals((await read(file, { header: 1 })).a.length, 7);
  assertEquals(await read("a,b\nName,Town\nAl,Rome", { header: 2 }), { a: ["Al"], b: ["Rome"] });
});

Deno.test("two levels of row labels, and a survey with one column of numbers", async () => {
  const stacked = ",,x,x\n,,min,max\ng,h,,\nu,a,1,2\nu,b,3,4\nv,a,5,6";
  assertEquals(Object.keys(await read(stacked)), ["g", "h", "min", "max"]);
  assertEquals((await read(stacked)).min, [1, 3, 5]);
  const survey =
    "Q1,Q2\nHow old are you now?,Where?\n{id:1},{id:2}\n20,Rome\n31,Oslo\n25,Rome\n40,Oslo";
  assertEquals((await read(survey)).Q1, [20, 31, 25, 40]);
});
