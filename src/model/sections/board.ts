import { z } from "zod";

export const boardSchema = z.unknown();
