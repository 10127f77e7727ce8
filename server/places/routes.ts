import type { FastifyInstance } from 'fastify';
import type { Service } from '../service.js';

export function addPlacesRoutes(_app: FastifyInstance, _service: Service): void {}
