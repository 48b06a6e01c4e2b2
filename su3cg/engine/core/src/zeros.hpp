// The rows of whole blocks with their zeros put in.
//
// Python twin: su3cg/engine/canonical/zeros.py
#pragma once

#include "blocks.hpp"

namespace su3cg {

// Write nu1 and I of a multiplet, each with its comma.
inline char* write_cells(char* at, Irrep irrep, Multiplet x) {
    const int j = x.spin(irrep);
    at = write(write_number(at, Word(irrep.p + irrep.q - x.level())), ",");
    return write(write_number(at, Word(j / 2)), j % 2 ? ".5," : ",");
}

// Return the multiplet of c in the row that comes next.
inline Multiplet multiplet_of_c(Reader reader, Irrep c) {
    Word level = 0, j = 0;
    for (int label = 0; label < 3; ++label) {
        level = Word(c.p + c.q) - reader.small_number(), reader.expect(',');
        j = 2 * reader.small_number();
        j += reader.skip(".5"), reader.expect(',');
    }
    const Word m = (level + j - Word(c.q)) / 2, n = level - m;
    require(m <= Word(c.p) && n <= Word(c.q) && Word(c.q) + m - n == j, "a multiplet does not exist");
    return {static_cast<int>(m), static_cast<int>(n)};
}

inline void with_zeros(const Coupling& coupling, Bytes rows, Buffer& out) {
    while (!rows.empty()) {
        const Multiplet of_c = multiplet_of_c(Reader(rows), coupling.c);
        const size_t before = rows.size();
        for_entries(coupling, of_c, [&](Multiplet a, Multiplet b) {
            char* const start = out.room(80);
            char* const end = write_cells(
                write_cells(write_cells(start, coupling.a, a), coupling.b, b), coupling.c, of_c);
            const Bytes labels(start, static_cast<size_t>(end - start));
            if (rows.substr(0, labels.size()) != labels) return out.end_at(write(end, "0\n"));
            const size_t length = rows.find('\n') + 1;
            require(length > 0, "a row has no end");
            out.append(rows.substr(0, length));
            rows.remove_prefix(length);
        });
        require(rows.size() < before, "a row holds labels that do not couple");
        poll();
    }
}

}  // namespace su3cg
