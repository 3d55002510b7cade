"""What Dutch, German, French, Spanish and Italian planners head their columns, in that order."""

_WORDS = {
    "train": "trein, treinnummer, zug, zugnummer, zug nr, numéro de train, n° train, "
    "n° de train, tren, número de tren, treno, numero treno",
    "station": "dienstregelpunt, halte, bahnhof, betriebsstelle, haltestelle, gare, arrêt, "
    "estación, parada, stazione, fermata, località",
    "arrival": "aankomst, aankomsttijd, ankunft, ankunftszeit, arrivée, heure d'arrivée, llegada, "
    "hora de llegada, arrivo, ora di arrivo",
    "departure": "vertrek, vertrektijd, abfahrt, abfahrtszeit, départ, heure de départ, salida, "
    "hora de salida, partenza, ora di partenza",
    "time": "tijd, zeit, uhrzeit, heure, hora, ora, orario",
    "date": "datum, fecha, data",
    "days": "rijdagen, verkehrstage, jours, jours de circulation, días, giorni",
    "stock": "materieel, fahrzeug, baureihe, matériel, material, materiale",
    "units": "stellen, einheiten, éléments, unidades, unità",
    "origin": "herkomst, van, von, quelle, origine, départ, de, origen, desde, da, partenza",
    "destination": "bestemming, naar, nach, ziel, arrivée, vers, à, destino, hasta, destinazione, "
    "arrivo",
    "trips": "reizigers, reizen, fahrgäste, reisende, fahrten, voyageurs, trajets, viajeros, "
    "pasajeros, viajes, passeggeri, viaggiatori, viaggi",
    "name": "naam, bezeichnung, nom, nombre, nome",
    "code": "afkorting, kürzel, abkürzung, código, codice, sigla",
    "position": "positie, kilometrering, lage, kilometrierung, posición, posizione, progressiva",
    "km": "pk, point kilométrique, punto kilométrico, kilómetro, chilometro, streckenkilometer",
    "from": "van, von, de, début, desde, inicio, da, inizio",
    "to": "tot, bis, à, fin, hasta, fine",
    "speed": "snelheid, baanvaksnelheid, geschwindigkeit, höchstgeschwindigkeit, vitesse, "
    "velocidad, velocità",
    "gradient": "helling, neigung, steigung, pente, rampe, déclivité, pendiente, pendenza",
    "platform length": "perronlengte, bahnsteiglänge, longueur de quai, longueur du quai, "
    "longitud de andén, lunghezza marciapiede, lunghezza banchina",
    "dwell": "halteertijd, haltezeit, temps d'arrêt, stationnement, tiempo de parada, sosta",
    "population": "inwoners, einwohner, habitants, población, habitantes, popolazione, abitanti",
    "jobs": "banen, arbeidsplaatsen, arbeitsplätze, emplois, empleos, addetti",
    "latitude": "breedtegraad, breitengrad, latitud, latitudine",
    "longitude": "lengtegraad, längengrad, longitudine",
    "signal": "sein, señal, segnale",
    "line": "lijn, treinserie, linie, ligne, línea",
    "interval": "opvolgtijd, takt, intervalle, intervalo, intervallo",
    "occupation": "bezetting, bezettingstijd, belegung, belegungszeit, ocupación, occupazione",
    "route": "rijweg, fahrweg, fahrstraße, itinéraire, itinerario, ruta",
}
FOREIGN = {word: tuple(others.split(", ")) for word, others in _WORDS.items()}
