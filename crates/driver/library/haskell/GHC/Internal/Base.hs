{-# LANGUAGE GADTs, LinearTypes, NoImplicitPrelude #-}

-- The types and classes that the syntax stands for, and all of the Prelude. The other modules export parts of it.
--
-- The compiler knows some names here: the types up to `Ur`, the tuples, `forEach`, `runMain`, `unpackText`,
-- `error`, and what derived instances use. A `foreign import prim` is an operation of the core.
module GHC.Internal.Base where

infixr 9 .
infixl 9 !!
infixr 8 ^, ^^
infixl 7 *, /, `quot`, `rem`, `div`, `mod`
infixl 6 +, -
infixr 6 <>
infixr 5 ++, `Cons`
infix 4 ==, /=, <, <=, >=, >, `elem`, `notElem`
infixl 4 <$>, <$, <*>, <*, *>
infixr 3 &&
infixr 2 ||
infixl 1 >>, >>=, &
infixr 1 =<<
infixr 0 $, $!, `seq`

data Type
data Constraint
data Multiplicity = One | Many
data FUN (m :: Multiplicity) a b
data Int
data Integer
data Double
data Char
data Text
data Action a
data Bool = False | True deriving (Eq, Ord, Show, Enum, Bounded)
data Unit = Unit
data List a = Nil | Cons a [a]

-- | A value that may be used any number of times, even if the `Ur` around it is linear.
data Ur a where
  Ur :: a -> Ur a

data Tuple2 a b = Tuple2 a b deriving (Eq, Ord, Bounded)
data Tuple3 a b c = Tuple3 a b c deriving (Eq, Ord)
data Tuple4 a b c d = Tuple4 a b c d deriving (Eq, Ord)
data Tuple5 a b c d e = Tuple5 a b c d e deriving (Eq, Ord)
data Tuple6 a b c d e f = Tuple6 a b c d e f
data Tuple7 a b c d e f g = Tuple7 a b c d e f g
data Ordering = LT | EQ | GT deriving (Eq, Ord, Show, Enum, Bounded)
data Maybe a = Nothing | Just a deriving (Eq, Ord, Show, Functor, Foldable)
data Either a b = Left a | Right b deriving (Eq, Ord, Show, Functor, Foldable)

-- | Granule performs an action as soon as it evaluates it, so the action waits under a function.
newtype IO a = IO (() -> Action (Ur a))

type String = [Char]
type ShowS = String -> String
type HasCallStack = CallStack Unit
class CallStack a

foreign import prim "+" addInt :: Int %1 -> Int %1 -> Int
foreign import prim "-" subtractInt :: Int %1 -> Int %1 -> Int
foreign import prim "*" multiplyInt :: Int %1 -> Int %1 -> Int
foreign import prim "+" addDouble :: Double %1 -> Double %1 -> Double
foreign import prim "-" subtractDouble :: Double %1 -> Double %1 -> Double
foreign import prim "*" multiplyDouble :: Double %1 -> Double %1 -> Double
foreign import prim "move" moveBuiltIn :: a %1 -> Ur a

-- The kernel sees to it that these are used only at the types that have them.
foreign import prim "==" primEqual :: a -> a -> Bool
foreign import prim "/=" primNotEqual :: a -> a -> Bool
foreign import prim "<" primLess :: a -> a -> Bool
foreign import prim "<=" primAtMost :: a -> a -> Bool
foreign import prim ">" primGreater :: a -> a -> Bool
foreign import prim ">=" primAtLeast :: a -> a -> Bool
foreign import prim "+" primAdd :: a -> a -> a
foreign import prim "-" primSubtract :: a -> a -> a
foreign import prim "*" primMultiply :: a -> a -> a
foreign import prim "/" primDivide :: a -> a -> a
foreign import prim "div" primDiv :: a -> a -> a
foreign import prim "negate" primNegate :: a -> a
foreign import prim "same" primSame :: a -> b
foreign import prim "toFloat" primToDouble :: a -> Double
foreign import prim "truncate" primTruncate :: Double -> Integer
foreign import prim "sqrt" primSqrt :: Double -> Double
foreign import prim "ord" ord :: Char -> Int
foreign import prim "chr" chr :: Int -> Char
foreign import prim "showInt" primShowInt :: a -> Text
foreign import prim "showFloat" primShowDouble :: Double -> Text
foreign import prim "charToString" primCharText :: Char -> Text
foreign import prim "++" primAppend :: Text -> Text -> Text
foreign import prim "uncons" primUncons :: Text -> Maybe (Char, Text)
foreign import prim "noText" primNoText :: Text
foreign import prim "abort" primAbort :: Text -> a
foreign import prim "pure" primPure :: a %1 -> Action a
foreign import prim "bind" primBind :: Action a %1 -> (a %1 -> Action b) %1 -> Action b
foreign import prim "toStdout" primWrite :: Text -> Action ()
foreign import prim "fromStdin" primReadLine :: Action Text
foreign import prim "apply" ($) :: (a -> b) -> a -> b
foreign import prim "pass" (&) :: a -> (a -> b) -> b

-- Functions

id :: a -> a
id x = x

const :: a -> b -> a
const x _ = x

(.) :: (b -> c) -> (a -> b) -> a -> c
(.) f g x = f (g x)

flip :: (a -> b -> c) -> b -> a -> c
flip f x y = f y x

-- | The core has no way to force a value, so this only gives its second argument.
seq :: a -> b -> b
seq _ y = y

($!) :: (a -> b) -> a -> b
f $! x = f x

until :: (a -> Bool) -> (a -> a) -> a -> a
until isDone next x = if isDone x then x else until isDone next (next x)

asTypeOf :: a -> a -> a
asTypeOf x _ = x

error :: String -> a
error reason = primAbort (packText reason)

errorWithoutStackTrace :: String -> a
errorWithoutStackTrace = error

undefined :: a
undefined = error "Prelude.undefined"

fst :: (a, b) -> a
fst (x, _) = x

snd :: (a, b) -> b
snd (_, y) = y

curry :: ((a, b) -> c) -> a -> b -> c
curry f x y = f (x, y)

uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry f pair = f (fst pair) (snd pair)

maybe :: b -> (a -> b) -> Maybe a -> b
maybe fallback _ Nothing = fallback
maybe _ f (Just x) = f x

either :: (a -> c) -> (b -> c) -> Either a b -> c
either f _ (Left x) = f x
either _ g (Right y) = g y

(&&), (||) :: Bool -> Bool -> Bool
a && b = if a then b else False
a || b = if a then True else b

not :: Bool -> Bool
not a = if a then False else True

otherwise :: Bool
otherwise = True

-- Equality and order

class Eq a where
  (==), (/=) :: a -> a -> Bool
  x == y = not (x /= y)
  x /= y = not (x == y)

class Eq a => Ord a where
  compare :: a -> a -> Ordering
  (<), (<=), (>), (>=) :: a -> a -> Bool
  max, min :: a -> a -> a
  compare x y = if x == y then EQ else if x <= y then LT else GT
  x < y = case compare x y of { LT -> True; _ -> False }
  x <= y = case compare x y of { GT -> False; _ -> True }
  x > y = case compare x y of { GT -> True; _ -> False }
  x >= y = case compare x y of { LT -> False; _ -> True }
  max x y = if x <= y then y else x
  min x y = if x <= y then x else y

thenCompare :: Ordering -> Ordering -> Ordering
thenCompare EQ next = next
thenCompare first _ = first

instance Eq Int where { (==) = primEqual; (/=) = primNotEqual }
instance Eq Integer where { (==) = primEqual; (/=) = primNotEqual }
instance Eq Double where { (==) = primEqual; (/=) = primNotEqual }
instance Eq Char where { (==) = primEqual; (/=) = primNotEqual }
instance Ord Int where { (<) = primLess; (<=) = primAtMost; (>) = primGreater; (>=) = primAtLeast }
instance Ord Integer where { (<) = primLess; (<=) = primAtMost; (>) = primGreater; (>=) = primAtLeast }
instance Ord Double where { (<) = primLess; (<=) = primAtMost; (>) = primGreater; (>=) = primAtLeast }
instance Ord Char where { (<) = primLess; (<=) = primAtMost; (>) = primGreater; (>=) = primAtLeast }
instance Eq () where _ == _ = True
instance Ord () where compare _ _ = EQ

instance Eq a => Eq [a] where
  [] == [] = True
  (x : xs) == (y : ys) = x == y && xs == ys
  _ == _ = False

instance Ord a => Ord [a] where
  compare [] [] = EQ
  compare [] _ = LT
  compare _ [] = GT
  compare (x : xs) (y : ys) = thenCompare (compare x y) (compare xs ys)

class Bounded a where
  minBound, maxBound :: a

instance Bounded Int where { minBound = -9223372036854775807 - 1; maxBound = 9223372036854775807 }
instance Bounded Char where { minBound = '\0'; maxBound = '\1114111' }

class Enum a where
  toEnum :: Int -> a
  fromEnum :: a -> Int
  succ, pred :: a -> a
  enumFrom :: a -> [a]
  enumFromThen, enumFromTo :: a -> a -> [a]
  enumFromThenTo :: a -> a -> a -> [a]
  succ x = toEnum (fromEnum x + 1)
  pred x = toEnum (fromEnum x - 1)
  enumFrom x = map toEnum (steps (fromEnum x) 1)
  enumFromThen x y = map toEnum (steps (fromEnum x) (fromEnum y - fromEnum x))
  enumFromTo x y = map toEnum (range (fromEnum x) (fromEnum y))
  enumFromThenTo x y z = map toEnum (stepsTo (fromEnum x) (fromEnum y - fromEnum x) (fromEnum z))

steps :: Num a => a -> a -> [a]
steps from step = from : steps (from + step) step

range :: (Ord a, Num a) => a -> a -> [a]
range from to = if from < to then from : range (from + 1) to else if from == to then [from] else []

stepsTo :: (Ord a, Num a) => a -> a -> a -> [a]
stepsTo from step to = if (if step < 0 then from < to else from > to) then [] else from : stepsTo (from + step) step to

instance Enum Int where { toEnum = primSame; fromEnum = primSame; enumFromTo x y = range x y }
instance Enum Integer where { toEnum = primSame; fromEnum = primSame; enumFromTo x y = range x y }
instance Enum () where { toEnum _ = (); fromEnum _ = 0; enumFrom _ = [()] }
instance Enum Char where { toEnum = chr; fromEnum = ord }

instance Enum Double where
  toEnum = primToDouble
  fromEnum = truncate
  succ x = x + 1
  pred x = x - 1
  enumFrom x = steps x 1
  enumFromThen x y = map (\count -> x + count * (y - x)) (steps 0 1)
  enumFromTo x y = range x (y + 0.5)
  enumFromThenTo x y z = map (\count -> x + count * (y - x)) (range 0 ((z - x) / (y - x) + 0.5))

-- Numbers. An `Integer` has 64 bits, as an `Int` does, and an overflow of either ends the run.

class Num a where
  (+), (-), (*) :: a -> a -> a
  negate, abs, signum :: a -> a
  fromInteger :: Integer -> a
  x - y = x + negate y
  negate x = 0 - x

class (Num a, Ord a) => Real a where
  toDouble :: a -> Double
  toDouble _ = error "this instance of `Real` has no conversion"

class (Real a, Enum a) => Integral a where
  quot, rem, div, mod :: a -> a -> a
  quotRem, divMod :: a -> a -> (a, a)
  toInteger :: a -> Integer
  quot x y = fst (quotRem x y)
  rem x y = x - y * quot x y
  div x y = fst (divMod x y)
  mod x y = x - y * div x y
  quotRem x y = (quot x y, rem x y)
  divMod x y = let (q, r) = quotRem x y in if signum r == negate (signum y) then (q - 1, r + y) else (q, r)

class Num a => Fractional a where
  (/) :: a -> a -> a
  recip :: a -> a
  fromDouble :: Double -> a
  x / y = x * recip y
  recip x = 1 / x
  fromDouble _ = error "this instance of `Fractional` has no literals"

class Fractional a => Floating a where
  pi :: a
  sqrt :: a -> a

class (Real a, Fractional a) => RealFrac a

-- | No operation gives either: one that would ends the run.
isNaN, isInfinite :: Double -> Bool
isNaN _ = False
isInfinite _ = False

-- Fractions are only checked: with an `Integer` of 64 bits, few would fit.
data Rational
foreign import prim "only checked: toRational" toRational :: a -> Rational
foreign import prim "only checked: fromRational" fromRational :: Rational -> a
foreign import prim "only checked: Rational" onRationals :: a

instance Eq Rational where x == y = onRationals
instance Ord Rational where compare x y = onRationals
instance Num Rational where { x + y = onRationals; x * y = onRationals; abs = magnitude; signum = sign; fromInteger n = onRationals }
instance Real Rational
instance Fractional Rational
instance RealFrac Rational

magnitude, sign :: (Ord a, Num a) => a -> a
magnitude x = if x < 0 then negate x else x
sign x = if x < 0 then -1 else if x == 0 then 0 else 1

towardsZero :: Integral a => a -> a -> a
towardsZero x y = if (x < 0) == (y < 0) then div x y else negate (div (negate x) y)

instance Num Int where
  (+) = primAdd
  (-) = primSubtract
  (*) = primMultiply
  negate = primNegate
  abs = magnitude
  signum = sign
  fromInteger = primSame

instance Num Integer where
  (+) = primAdd
  (-) = primSubtract
  (*) = primMultiply
  negate = primNegate
  abs = magnitude
  signum = sign
  fromInteger = primSame

instance Num Double where
  (+) = primAdd
  (-) = primSubtract
  (*) = primMultiply
  negate = primNegate
  abs = magnitude
  signum = sign
  fromInteger = primToDouble

instance Real Int where toDouble = primToDouble
instance Real Integer where toDouble = primToDouble
instance Real Double where toDouble = primSame
instance Integral Int where { div = primDiv; quot = towardsZero; divMod x y = (div x y, mod x y); toInteger = primSame }
instance Integral Integer where { div = primDiv; quot = towardsZero; divMod x y = (div x y, mod x y); toInteger = primSame }
instance Fractional Double where { (/) = primDivide; fromDouble = primSame }
instance Floating Double where { pi = 3.141592653589793; sqrt = primSqrt }
instance RealFrac Double

truncate, round, ceiling, floor :: (RealFrac a, Integral b) => a -> b
truncate x = fromInteger (primTruncate (toDouble x))
floor x = let whole = truncate x in fromInteger (if fromInteger whole > x then whole - 1 else whole)
ceiling x = negate (floor (negate x))
round x = case compare (x - fromInteger below) 0.5 of
    LT -> fromInteger below
    EQ -> fromInteger (below + mod below 2)
    GT -> fromInteger (below + 1)
  where below = floor x

subtract :: Num a => a -> a -> a
subtract x y = y - x

even, odd :: Integral a => a -> Bool
even n = mod n 2 == 0
odd n = mod n 2 /= 0

gcd, lcm :: Integral a => a -> a -> a
gcd x y = if y == 0 then abs x else gcd y (mod x y)
lcm x y = if x == 0 || y == 0 then 0 else abs (div x (gcd x y) * y)

(^) :: (Num a, Integral b) => a -> b -> a
x ^ n
  | n < 0 = error "Negative exponent"
  | n == 0 = 1
  | n == 1 = x
  | even n = (x * x) ^ div n 2
  | otherwise = x * (x * x) ^ div n 2

(^^) :: (Fractional a, Integral b) => a -> b -> a
x ^^ n = if n < 0 then recip (x ^ negate n) else x ^ n

fromIntegral :: (Integral a, Num b) => a -> b
fromIntegral n = fromInteger (toInteger n)

realToFrac :: (Real a, Fractional b) => a -> b
realToFrac x = fromDouble (toDouble x)

-- Monoids, functors and monads

class Semigroup a where
  (<>) :: a -> a -> a

class Semigroup a => Monoid a where
  mempty :: a
  mappend :: a -> a -> a
  mconcat :: [a] -> a
  mappend x y = x <> y
  mconcat xs = foldr mappend mempty xs

instance Semigroup [a] where xs <> ys = xs ++ ys
instance Monoid [a] where mempty = []
instance Semigroup () where _ <> _ = ()
instance Monoid () where mempty = ()
instance Semigroup Ordering where (<>) = thenCompare
instance Monoid Ordering where mempty = EQ
instance (Semigroup a, Semigroup b) => Semigroup (a, b) where (a, b) <> (c, d) = (a <> c, b <> d)
instance (Monoid a, Monoid b) => Monoid (a, b) where mempty = (mempty, mempty)
instance Semigroup b => Semigroup (a -> b) where f <> g = \x -> f x <> g x
instance Monoid b => Monoid (a -> b) where mempty _ = mempty
instance Semigroup a => Monoid (Maybe a) where mempty = Nothing

instance Semigroup a => Semigroup (Maybe a) where
  Just x <> Just y = Just (x <> y)
  Nothing <> y = y
  x <> _ = x

class Functor f where
  fmap :: (a -> b) -> f a -> f b
  (<$) :: a -> f b -> f a
  x <$ m = fmap (\_ -> x) m

class Functor f => Applicative f where
  pure :: a -> f a
  (<*>) :: f (a -> b) -> f a -> f b
  liftA2 :: (a -> b -> c) -> f a -> f b -> f c
  (*>) :: f a -> f b -> f b
  (<*) :: f a -> f b -> f a
  f <*> x = liftA2 id f x
  liftA2 f x y = fmap f x <*> y
  x *> y = liftA2 (\_ b -> b) x y
  x <* y = liftA2 const x y

class Applicative m => Monad m where
  (>>=) :: m a -> (a -> m b) -> m b
  (>>) :: m a -> m b -> m b
  return :: a -> m a
  m >> next = m >>= \_ -> next
  return x = pure x

class Monad m => MonadFail m where
  fail :: String -> m a

(<$>) :: Functor f => (a -> b) -> f a -> f b
f <$> m = fmap f m

(=<<) :: Monad m => (a -> m b) -> m a -> m b
f =<< m = m >>= f

liftM :: Monad m => (a -> b) -> m a -> m b
liftM f m = m >>= \x -> pure (f x)

ap :: Monad m => m (a -> b) -> m a -> m b
ap function m = function >>= \f -> liftM f m

instance Functor [] where fmap = map
instance Applicative [] where { pure x = [x]; (<*>) = ap }
instance Monad [] where (>>=) = forEach
instance MonadFail [] where fail _ = []
instance Applicative Maybe where { pure = Just; (<*>) = ap }
instance Monad Maybe where m >>= f = maybe Nothing f m
instance MonadFail Maybe where fail _ = Nothing
instance Applicative (Either e) where { pure = Right; (<*>) = ap }
instance Monad (Either e) where m >>= f = either Left f m

-- Input and output

perform :: IO a -> Action (Ur a)
perform (IO action) = action ()

runMain :: IO a -> Action ()
runMain program = primBind (perform program) (\(Ur _) -> primPure ())

instance Functor IO where fmap = liftM
instance Applicative IO where { pure x = IO (\_ -> primPure (Ur x)); (<*>) = ap; m *> next = m >> next }
instance Monad IO where m >>= f = IO (\_ -> primBind (perform m) (\(Ur x) -> perform (f x)))
instance MonadFail IO where fail reason = IO (\_ -> error reason)

putChar :: Char -> IO ()
putChar c = putStr [c]

putStr, putStrLn :: String -> IO ()
putStr text = IO (\_ -> writeEach text)
putStrLn text = putStr (text ++ "\n")

writeEach :: String -> Action (Ur ())
writeEach [] = primPure (Ur ())
writeEach (c : rest) = primBind (primWrite (primCharText c)) (\() -> writeEach rest)

print :: Show a => a -> IO ()
print x = putStrLn (show x)

getLine :: IO String
getLine = IO (\_ -> primBind primReadLine (\line -> case moveBuiltIn line of Ur text -> primPure (Ur (unpackText text))))

data IOError = UserError String

userError :: String -> IOError
userError reason = UserError reason

ioError :: IOError -> IO a
ioError (UserError reason) = fail ("user error (" ++ reason ++ ")")

readLn :: Read a => IO a
readLn = fmap read getLine

-- Folds and traversals

class Foldable t where
  foldr :: (a -> b -> b) -> b -> t a -> b
  foldMap :: Monoid m => (a -> m) -> t a -> m
  foldl, foldl' :: (b -> a -> b) -> b -> t a -> b
  foldr1, foldl1 :: (a -> a -> a) -> t a -> a
  toList :: t a -> [a]
  null :: t a -> Bool
  length :: t a -> Int
  elem :: Eq a => a -> t a -> Bool
  maximum, minimum :: Ord a => t a -> a
  sum, product :: Num a => t a -> a
  foldr f end xs = foldr f end (foldMap (\x -> [x]) xs)
  foldMap f xs = foldr (\x rest -> f x <> rest) mempty xs
  foldl f start xs = foldl f start (toList xs)
  foldl' f start xs = foldl f start xs
  foldr1 f xs = case toList xs of { [] -> error "foldr1: empty structure"; [x] -> x; x : rest -> f x (foldr1 f rest) }
  foldl1 f xs = case toList xs of { [] -> error "foldl1: empty structure"; x : rest -> foldl f x rest }
  toList xs = foldr (:) [] xs
  null xs = foldr (\_ _ -> False) True xs
  length xs = foldl (\count _ -> count + 1) 0 xs
  elem x xs = any (\y -> y == x) xs
  maximum xs = foldl1 max xs
  minimum xs = foldl1 min xs
  sum xs = foldl (+) 0 xs
  product xs = foldl (*) 1 xs

instance Foldable [] where
  foldr _ end [] = end
  foldr f end (x : xs) = f x (foldr f end xs)
  foldl _ total [] = total
  foldl f total (x : xs) = foldl f (f total x) xs
  toList xs = xs

class (Functor t, Foldable t) => Traversable t where
  traverse :: Applicative f => (a -> f b) -> t a -> f (t b)
  sequenceA :: Applicative f => t (f a) -> f (t a)
  mapM :: Monad m => (a -> m b) -> t a -> m (t b)
  sequence :: Monad m => t (m a) -> m (t a)
  traverse f xs = sequenceA (fmap f xs)
  sequenceA xs = traverse id xs
  mapM f xs = traverse f xs
  sequence xs = sequenceA xs

instance Traversable [] where traverse f xs = foldr (\x rest -> liftA2 (:) (f x) rest) (pure []) xs
instance Traversable Maybe where traverse f m = maybe (pure Nothing) (\x -> fmap Just (f x)) m
instance Traversable (Either e) where traverse f m = either (\e -> pure (Left e)) (\x -> fmap Right (f x)) m

mapM_ :: (Foldable t, Monad m) => (a -> m b) -> t a -> m ()
mapM_ f xs = foldr (\x rest -> f x >> rest) (pure ()) xs

sequence_ :: (Foldable t, Monad m) => t (m a) -> m ()
sequence_ xs = mapM_ id xs

and, or :: Foldable t => t Bool -> Bool
and xs = foldr (&&) True xs
or xs = foldr (||) False xs

any, all :: Foldable t => (a -> Bool) -> t a -> Bool
any test xs = foldr (\x rest -> test x || rest) False xs
all test xs = foldr (\x rest -> test x && rest) True xs

notElem :: (Foldable t, Eq a) => a -> t a -> Bool
notElem x xs = not (elem x xs)

concat :: Foldable t => t [a] -> [a]
concat xs = foldr (++) [] xs

concatMap :: Foldable t => (a -> [b]) -> t a -> [b]
concatMap f xs = foldr (\x rest -> f x ++ rest) [] xs

-- Lists

forEach :: [a] -> (a -> [b]) -> [b]
forEach [] _ = []
forEach (x : xs) f = f x ++ forEach xs f

(++) :: [a] -> [a] -> [a]
[] ++ ys = ys
(x : xs) ++ ys = x : (xs ++ ys)

map :: (a -> b) -> [a] -> [b]
map _ [] = []
map f (x : xs) = f x : map f xs

filter, takeWhile, dropWhile :: (a -> Bool) -> [a] -> [a]
filter _ [] = []
filter test (x : xs) = if test x then x : filter test xs else filter test xs
takeWhile _ [] = []
takeWhile test (x : xs) = if test x then x : takeWhile test xs else []
dropWhile _ [] = []
dropWhile test (x : xs) = if test x then dropWhile test xs else x : xs

span, break :: (a -> Bool) -> [a] -> ([a], [a])
span test xs = (takeWhile test xs, dropWhile test xs)
break test xs = span (\x -> not (test x)) xs

head, last :: [a] -> a
head [] = error "Prelude.head: empty list"
head (x : _) = x
last [] = error "Prelude.last: empty list"
last [x] = x
last (_ : xs) = last xs

tail, init, reverse, cycle :: [a] -> [a]
tail [] = error "Prelude.tail: empty list"
tail (_ : xs) = xs
init [] = error "Prelude.init: empty list"
init [_] = []
init (x : xs) = x : init xs
reverse xs = foldl (\done x -> x : done) [] xs
cycle xs = if null xs then error "Prelude.cycle: empty list" else concat (repeat xs)

(!!) :: [a] -> Int -> a
xs !! n = case drop n xs of
  x : _ | n >= 0 -> x
  _ -> error "Prelude.!!: index out of range"

take, drop :: Int -> [a] -> [a]
take n xs = if n <= 0 then [] else case xs of { [] -> []; x : rest -> x : take (n - 1) rest }
drop n xs = if n <= 0 then xs else case xs of { [] -> []; _ : rest -> drop (n - 1) rest }

splitAt :: Int -> [a] -> ([a], [a])
splitAt n xs = (take n xs, drop n xs)

iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

repeat :: a -> [a]
repeat x = x : repeat x

replicate :: Int -> a -> [a]
replicate n x = if n <= 0 then [] else x : replicate (n - 1) x

scanl :: (b -> a -> b) -> b -> [a] -> [b]
scanl f total xs = total : case xs of { [] -> []; x : rest -> scanl f (f total x) rest }

scanr :: (a -> b -> b) -> b -> [a] -> [b]
scanr f end xs = foldr (\x later -> f x (head later) : later) [end] xs

scanl1, scanr1 :: (a -> a -> a) -> [a] -> [a]
scanl1 f xs = if null xs then [] else scanl f (head xs) (tail xs)
scanr1 f xs = if null xs then [] else scanr f (last xs) (init xs)

lookup :: Eq a => a -> [(a, b)] -> Maybe b
lookup _ [] = Nothing
lookup wanted ((key, value) : rest) = if wanted == key then Just value else lookup wanted rest

zipWith :: (a -> b -> c) -> [a] -> [b] -> [c]
zipWith _ [] _ = []
zipWith f (x : xs) others = case others of { [] -> []; y : ys -> f x y : zipWith f xs ys }

zipWith3 :: (a -> b -> c -> d) -> [a] -> [b] -> [c] -> [d]
zipWith3 f xs ys zs = zipWith id (zipWith f xs ys) zs

zip :: [a] -> [b] -> [(a, b)]
zip xs ys = zipWith (,) xs ys

zip3 :: [a] -> [b] -> [c] -> [(a, b, c)]
zip3 xs ys zs = zipWith3 (,,) xs ys zs

unzip :: [(a, b)] -> ([a], [b])
unzip pairs = (map fst pairs, map snd pairs)

unzip3 :: [(a, b, c)] -> ([a], [b], [c])
unzip3 xs = ([a | (a, _, _) <- xs], [b | (_, b, _) <- xs], [c | (_, _, c) <- xs])

-- Text

unpackText :: Text -> String
unpackText text = case primUncons text of { Nothing -> []; Just (c, rest) -> c : unpackText rest }

packText :: String -> Text
packText [] = primNoText
packText (c : rest) = primAppend (primCharText c) (packText rest)

isSpace, isDigit :: Char -> Bool
isSpace c = c == ' ' || '\t' <= c && c <= '\r' || c == '\160'
isDigit c = '0' <= c && c <= '9'

lines, words :: String -> [String]
lines [] = []
lines text = takeWhile (/= '\n') text : lines (drop 1 (dropWhile (/= '\n') text))
words text = case break isSpace (dropWhile isSpace text) of { ([], _) -> []; (word, rest) -> word : words rest }

unlines, unwords :: [String] -> String
unlines all = forEach all (\line -> line ++ "\n")
unwords all = drop 1 (forEach all (\word -> ' ' : word))

class Show a where
  showsPrec :: Int -> a -> ShowS
  show :: a -> String
  showList :: [a] -> ShowS
  showsPrec _ x rest = show x ++ rest
  show x = showsPrec 0 x []
  showList xs rest = enclosed '[' (map show xs) ']' rest

shows :: Show a => a -> ShowS
shows x = showsPrec 0 x

showChar :: Char -> ShowS
showChar c rest = c : rest

showString :: String -> ShowS
showString text rest = text ++ rest

showParen :: Bool -> ShowS -> ShowS
showParen isNeeded inner rest = if isNeeded then '(' : inner (')' : rest) else inner rest

-- Derived instances show each field as a string, and join those with the next four.

separated :: String -> [String] -> ShowS
separated _ [] rest = rest
separated _ [only] rest = only ++ rest
separated between (first : others) rest = first ++ between ++ separated between others rest

enclosed :: Char -> [String] -> Char -> ShowS
enclosed open parts close rest = open : separated [','] parts (close : rest)

showSpaced :: Bool -> [String] -> ShowS
showSpaced isNested parts rest = if isNested then '(' : separated [' '] parts (')' : rest) else separated [' '] parts rest

showRecord :: Int -> String -> [(String, String)] -> ShowS
showRecord level name fields rest = showSpaced (level > 10) [name, '{' : separated ", " (map field fields) "}"] rest
  where field (label, value) = label ++ " = " ++ value

instance Show Int where showsPrec level n rest = showSpaced (level > 6 && n < 0) [unpackText (primShowInt n)] rest
instance Show Integer where showsPrec level n rest = showSpaced (level > 6 && n < 0) [unpackText (primShowInt n)] rest
instance Show () where showsPrec _ () rest = "()" ++ rest
instance Show a => Show [a] where showsPrec _ xs rest = showList xs rest
instance (Show a, Show b) => Show (a, b) where showsPrec _ (a, b) rest = enclosed '(' [show a, show b] ')' rest

instance (Show a, Show b, Show c) => Show (a, b, c) where
  showsPrec _ (a, b, c) rest = enclosed '(' [show a, show b, show c] ')' rest

instance (Show a, Show b, Show c, Show d) => Show (a, b, c, d) where
  showsPrec _ (a, b, c, d) rest = enclosed '(' [show a, show b, show c, show d] ')' rest

instance (Show a, Show b, Show c, Show d, Show e) => Show (a, b, c, d, e) where
  showsPrec _ (a, b, c, d, e) rest = enclosed '(' [show a, show b, show c, show d, show e] ')' rest

instance Show Double where
  showsPrec level x
    | x < 0 = showParen (level > 6) (\rest -> '-' : shows (negate x) rest)
    | x == 0 = showString "0.0"
    | otherwise = showString (decimal (unpackText (primShowDouble x)))

-- | Rewrites a positive number, such as `0.0125` or `1.25e-2`, in the notation that Haskell has for its size.
decimal :: String -> String
decimal text
  | 0 < point && point <= 7 = take point (digits ++ replicate point '0') ++ fraction (drop point digits)
  | point == 0 = '0' : fraction digits
  | otherwise = take 1 digits ++ fraction (drop 1 digits) ++ 'e' : show (point - 1)
  where
    (digits, point) = significant text
    fraction rest = '.' : if null rest then "0" else rest

-- | The digits of such a number with no zeros around them, and how many of them stand before the point.
significant :: String -> (String, Int)
significant text = (digits, length (takeWhile isDigit mantissa) - length (takeWhile (== '0') written) + shift)
  where
    (mantissa, exponent) = break (== 'e') text
    written = filter isDigit mantissa
    digits = reverse (dropWhile (== '0') (reverse (dropWhile (== '0') written)))
    shift = if null exponent then 0 else read (tail exponent)

instance Show Char where
  showsPrec _ c rest = '\'' : escaped '\'' c ('\'' : rest)
  showList text rest = '"' : foldr (escaped '"') ('"' : rest) text

-- | A character as it stands between these quotes. `\&` keeps what follows from being read as part of it.
escaped :: Char -> Char -> ShowS
escaped quote c rest
  | c == quote || c == '\\' = '\\' : c : rest
  | ' ' <= c && c < '\DEL' = c : rest
  | otherwise = '\\' : control c rest

control :: Char -> ShowS
control c rest
  | c > '\DEL' = shows (ord c) (if isDigit (head rest) then "\\&" ++ rest else rest)
  | c == '\DEL' = "DEL" ++ rest
  | c == '\SO' && head rest == 'H' = "SO\\&" ++ rest
  | otherwise = words names !! ord c ++ rest
  where names = "NUL SOH STX ETX EOT ENQ ACK a b t n v f r SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"

type ReadS a = String -> [(a, String)]

class Read a where
  readsPrec :: Int -> ReadS a

instance Read Int where readsPrec _ = readsWhole
instance Read Integer where readsPrec _ = readsWhole

readsWhole :: Num a => ReadS a
readsWhole text = case dropWhile isSpace text of
  '-' : rest -> [(negate n, after) | (n, after) <- natural (dropWhile isSpace rest)]
  rest -> natural rest
  where
    natural digits = case span isDigit digits of
      ([], _) -> []
      (taken, after) -> [(foldl (\total c -> 10 * total + fromIntegral (ord c - ord '0')) 0 taken, after)]

reads :: Read a => ReadS a
reads text = readsPrec 0 text

readMaybe :: Read a => String -> Maybe a
readMaybe text = case [x | (x, rest) <- reads text, all isSpace rest] of { [x] -> Just x; _ -> Nothing }

read :: Read a => String -> a
read text = case readMaybe text of { Just x -> x; Nothing -> error "Prelude.read: no parse" }
